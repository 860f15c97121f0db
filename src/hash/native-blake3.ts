// BLAKE3's own implementation, which uses the processor's vector instructions.
import { createRequire } from "node:module";
import type { Blake3Hasher } from "@napi-rs/blake-hash";
import { loadEmbeddedAddon } from "../fs/embedded-addon.ts";
import { attempt } from "../fs/errors.ts";
import type { Engine } from "./engine.ts";

type Addon = { Blake3Hasher?: typeof Blake3Hasher } | undefined;

/** The binary must never look for the package, since it would search the working folder. */
function loadAddon(): Addon {
  if (globalThis.Bun?.isStandaloneExecutable) return loadEmbeddedAddon("blake3") as Addon;
  return attempt(() => createRequire(import.meta.url)("@napi-rs/blake-hash"));
}

/** Undefined where the addon does not load. */
export function nativeBlake3(): Engine | undefined {
  const Hasher = loadAddon()?.Blake3Hasher;
  if (!Hasher) return undefined;
  // A hasher's 2 KB are freed only when the event loop turns, which that of a busy worker does not. So each is reused.
  const idle: Blake3Hasher[] = [];
  return {
    create() {
      const hasher = idle.pop() ?? new Hasher();
      return {
        update: (bytes) => hasher.update(bytes as Buffer),
        digest() {
          const sum = hasher.digest("hex");
          hasher.reset();
          idle.push(hasher);
          return sum;
        },
      };
    },
  };
}
