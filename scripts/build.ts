// Compiles dirlog into one executable: `bun run build` makes dist/dirlog.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import manifest from "../package.json";
import { installedAddon } from "./addons.ts";

export const ROOT = join(import.meta.dirname, "..");

/** A binary holds the Bun that compiled it. That is the pinned one, whichever runs this script. */
export const BUN = { path: join(ROOT, "node_modules/.bin/bun"), version: manifest.devDependencies.bun };

function build(outfile: string, extra: string[]): void {
  const args = [
    "build",
    "--compile",
    "src/cli/main.ts",
    "src/walk/worker.ts",
    // All chunks lie in one folder of the binary, and the code looks for the worker beside itself.
    "--entry-naming=[name].[ext]",
    // Without these, the binary would run the `preload` script of a bunfig.toml in the folder it starts in.
    "--no-compile-autoload-bunfig",
    "--no-compile-autoload-dotenv",
    // Start-up: no parsing, and a feature's code loads only when its flag is given.
    "--bytecode",
    "--format=esm",
    "--splitting",
    "--min-chunk-size=16384",
    "--minify",
    // See src/cli/jit.ts.
    "--compile-jit-policy=64",
    `--outfile=${outfile}`,
    ...extra,
  ];
  const { status, error, stdout, stderr } = spawnSync(BUN.path, args, { cwd: ROOT, encoding: "utf8" });
  if (error) throw new Error(`cannot run ${BUN.path}; run scripts/setup first`);
  if (status !== 0) throw new Error(`bun build failed:\n${stdout}${stderr}`);
}

/**
 * `extra` goes to `bun build`, to choose another target, and `addon` is that target's BLAKE3 addon.
 * A first binary, for this machine, lists a folder and notes
 * which bytecode that takes. The second has that bytecode in one place, and so starts sooner.
 */
export function compile(outfile: string, extra: string[] = [], addon = installedAddon(ROOT)): void {
  const scratch = mkdtempSync(join(tmpdir(), "dirlog-build-"));
  const [first, order] = [join(scratch, "dirlog.exe"), join(scratch, "order")];
  try {
    // src/fs/embedded-addon.ts knows this name. Bun would unpack a file that ends in .node by itself.
    const asset = join(scratch, "blake3.addon");
    if (addon) copyFileSync(addon, asset);
    const flags = addon ? [`--asset=${asset}`, ...extra] : extra;
    build(first, []);
    const { status } = spawnSync(first, [scratch], { env: { BUN_BYTECODE_ORDER_OUT: order } });
    // A temporary folder may forbid running programs. The binary is then only a little slower.
    build(outfile, status === 0 ? [`--bytecode-order=${order}`, ...flags] : flags);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

if (import.meta.main) {
  compile(join(ROOT, "dist/dirlog"));
  console.error("built dist/dirlog");
}
