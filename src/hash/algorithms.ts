// The checksum algorithms. A new one is a line in the table below.
import type { IHasher } from "hash-wasm";
import lazy from "../lazy.cjs";
import type { Engine } from "./engine.ts";

interface Definition extends Engine {
  /** As people write it. */
  title: string;
  /** The length of a sum in hex. */
  digits: number;
  /** Its other tags in lists and their file names, in lower case and without dashes. */
  aliases?: string[];
  /** The title of a less usual algorithm whose sums have the same length, and so are taken for this one's. */
  lookalike?: string;
  /** The names that its own tool escapes in a list, where that differs from GNU's tools. */
  needsEscapes?: RegExp;
  /** A name other than `-` that its own tool takes for the standard input. */
  stdinName?: string;
}

const ofRuntime = (name: string): Engine => ({ create: () => lazy.crypto().createHash(name) });

/** A hasher can only be made asynchronously, so each thread has one, and the files that it reads take turns. */
function ofWasm(name: "createBLAKE3" | "createXXHash128" | "createCRC32"): Engine {
  let hasher: IHasher | undefined;
  /** The digest whose state the hasher holds. */
  let current: { state: Uint8Array | undefined } | undefined;
  return {
    async load() {
      hasher ??= await (await import("./wasm.ts"))[name]();
    },
    create() {
      const own: NonNullable<typeof current> = { state: undefined };
      const takeTurn = (): IHasher => {
        if (current === own) return hasher!;
        if (current) current.state = hasher!.save();
        current = own;
        return own.state ? hasher!.load(own.state) : hasher!.init();
      };
      return {
        update: (bytes) => takeTurn().update(bytes),
        digest() {
          const sum = takeTurn().digest("hex");
          current = undefined;
          return sum;
        },
      };
    },
  };
}

/** Each thread tries the addon once. Both engines give the same sums, so threads need not agree. */
function ofAddon(loadAddon: () => Promise<Engine | undefined>, fallback: Engine): Engine {
  let loading: Promise<void> | undefined;
  let engine = fallback;
  const choose = async () => {
    engine = (await loadAddon()) ?? fallback;
    await engine.load?.();
  };
  return {
    load: () => (loading ??= choose()),
    create: () => engine.create(),
    hasAddon: () => engine !== fallback,
  };
}

/** Of the algorithms with one length, the usual one comes first. */
const ROWS = {
  md5: { title: "MD5", digits: 32, lookalike: "XXH128", ...ofRuntime("md5") },
  sha1: { title: "SHA-1", digits: 40, ...ofRuntime("sha1") },
  sha224: { title: "SHA-224", digits: 56, ...ofRuntime("sha224") },
  sha256: { title: "SHA-256", digits: 64, lookalike: "BLAKE3", ...ofRuntime("sha256") },
  sha384: { title: "SHA-384", digits: 96, ...ofRuntime("sha384") },
  sha512: { title: "SHA-512", digits: 128, lookalike: "BLAKE2b", ...ofRuntime("sha512") },
  blake2b: {
    title: "BLAKE2b",
    digits: 128,
    aliases: ["blake2b512", "blake2", "b2"],
    ...ofRuntime("blake2b512"),
  },
  blake3: {
    title: "BLAKE3",
    digits: 64,
    aliases: ["b3"],
    // Older versions of b3sum do not know `\r`, so it is escaped only where it must be.
    needsEscapes: /[\\\n]|\r$/,
    ...ofAddon(async () => (await import("./native-blake3.ts")).nativeBlake3(), ofWasm("createBLAKE3")),
  },
  xxh128: {
    title: "XXH128",
    digits: 32,
    // Older versions of xxhsum know no escapes at all.
    needsEscapes: /\n|\r$/,
    stdinName: "stdin",
    ...ofWasm("createXXHash128"),
  },
  crc32: { title: "CRC-32", digits: 8, ...ofWasm("createCRC32") },
} satisfies Record<string, Definition>;

export type AnyAlgorithm = keyof typeof ROWS;
export const ALGORITHMS: Record<AnyAlgorithm, Definition> = ROWS;
export const ANY_ALGORITHM_NAMES = Object.keys(ALGORITHMS) as AnyAlgorithm[];

/** An algorithm that sums can be made with. CRC-32 is too weak for that, and is only read from lists. */
export type Algorithm = Exclude<AnyAlgorithm, "crc32">;
export const ALGORITHM_NAMES = ANY_ALGORITHM_NAMES.filter((name) => name !== "crc32") as Algorithm[];
export const DEFAULT_ALGORITHM = "sha256";

/** The sums of one file, in lower-case hex. */
export type Sums = Partial<Record<AnyAlgorithm, string>>;

export const algorithmsOf = (sums: Sums | undefined) => Object.keys(sums ?? {}) as AnyAlgorithm[];

export async function loadAlgorithms(algorithms: AnyAlgorithm[]): Promise<void> {
  for (const algorithm of algorithms) await ALGORITHMS[algorithm].load?.();
}
