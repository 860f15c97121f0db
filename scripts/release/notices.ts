// The licences of all that a binary holds, taken from the installed packages so that they cannot go stale.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BUN, ROOT } from "../build.ts";

const MODULES = join(ROOT, "node_modules");

const read = (...path: string[]) => readFileSync(join(...path), "utf8");
const manifestOf = (folder: string) => JSON.parse(read(folder, "package.json"));
const section = (title: string, text: string) => `${title}\n${"=".repeat(title.length)}\n\n${text.trim()}\n`;

/** The package has no notices for what it is compiled from. */
const ADDON_LIBRARIES = `Its addon is compiled from Rust's standard library and chiefly these libraries. BLAKE3 is in the public domain under
CC0 1.0. The others are under the MIT licence, whose text is above, and each is copyright of its own authors.

BLAKE3                      https://github.com/BLAKE3-team/BLAKE3
base64                      https://github.com/marshallpierce/rust-base64
blake2b_simd, blake2s_simd  https://github.com/oconnor663/blake2_simd
mimalloc                    https://github.com/microsoft/mimalloc
napi                        https://github.com/napi-rs/napi-rs
once_cell                   https://github.com/matklad/once_cell`;

function dependenciesOf(folder: string): string[] {
  const direct = Object.keys(manifestOf(folder).dependencies ?? {});
  return direct.flatMap((name) => [name, ...dependenciesOf(join(MODULES, name))]);
}

function noticeOf(name: string): string {
  const folder = join(MODULES, name);
  const file = readdirSync(folder).find((entry) => /^licen[sc]e/i.test(entry));
  if (!file) throw new Error(`the package ${name} has no licence file`);
  return section(`${name} ${manifestOf(folder).version}`, read(folder, file));
}

export function thirdPartyNotices(): string {
  const runtime = read(MODULES, "bun-types/docs/project/license.mdx").replace(/^---.*?---/s, "");
  return [
    "The dirlog binary holds the packages below and the Bun runtime. To use a changed runtime, build dirlog\nfrom its source with that Bun.\n",
    ...[...new Set(dependenciesOf(ROOT))].sort().map(noticeOf),
    section("The libraries in @napi-rs/blake-hash", ADDON_LIBRARIES),
    section(`Bun ${BUN.version}`, runtime),
  ].join("\n");
}
