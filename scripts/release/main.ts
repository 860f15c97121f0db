// `bun run release [--out FOLDER] [TARGET…]` builds an archive per target, and SHA256SUMS, into dist/release.
// Bun fetches each target's runtime and addon from the npm registry. The archive for Windows is made by zip.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { create as createTar } from "tar";
import { bashCompletions } from "../../src/cli/about/completions/bash.ts";
import { fishCompletions } from "../../src/cli/about/completions/fish.ts";
import { powershellCompletions } from "../../src/cli/about/completions/powershell.ts";
import { zshCompletions } from "../../src/cli/about/completions/zsh.ts";
import { manPage } from "../../src/cli/about/man.ts";
import { META } from "../../src/cli/options/flags.ts";
import { fetchAddons } from "../addons.ts";
import { BUN, compile, ROOT } from "../build.ts";
import { thirdPartyNotices } from "./notices.ts";
import { signAdHoc } from "./sign-macos.ts";

/** scripts/install.sh knows these names, and the layout of an archive. */
const TARGETS = [
  "linux-x64",
  "linux-arm64",
  "linux-x64-musl",
  "linux-arm64-musl",
  "macos-x64",
  "macos-arm64",
  "windows-x64",
];

const isWindows = (target: string) => target.startsWith("windows");

function fill(folder: string, target: string, addon: string): void {
  const texts = {
    LICENSE: readFileSync(join(ROOT, "LICENSE"), "utf8"),
    "THIRD-PARTY-NOTICES": thirdPartyNotices(),
    "man/dirlog.1": manPage(),
    "completions/dirlog.bash": bashCompletions(),
    "completions/_dirlog": zshCompletions(),
    "completions/dirlog.fish": fishCompletions(),
    "completions/dirlog.ps1": powershellCompletions(),
  };
  for (const [path, text] of Object.entries(texts)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const binary = join(folder, isWindows(target) ? "dirlog.exe" : "dirlog");
  compile(binary, [`--target=bun-${target.replace("macos", "darwin")}`], addon);
  // See src/fs/embedded-addon.ts.
  if (isWindows(target)) copyFileSync(addon, join(folder, "blake3.node"));
  if (target === "macos-x64") writeFileSync(binary, signAdHoc(readFileSync(binary), META.name));
}

/** Gives the archive's name. It unpacks to one folder. */
function makeArchive(target: string, stage: string, addon: string): string {
  const name = `${META.name}-${META.version}-${target}`;
  fill(join(stage, name), target, addon);
  const archive = `${name}${isWindows(target) ? ".zip" : ".tar.gz"}`;
  if (isWindows(target)) {
    const { status, error } = spawnSync("zip", ["-qrX", archive, name], { cwd: stage, stdio: "inherit" });
    if (status !== 0) throw new Error(`zip failed${error ? `: ${error.message}` : ""}`);
  } else {
    // GNU tar and bsdtar share no flag that leaves the builder's user out of an archive. `portable` does that.
    createTar({ file: join(stage, archive), cwd: stage, gzip: true, portable: true, sync: true }, [name]);
  }
  rmSync(join(stage, name), { recursive: true });
  console.error(`built ${archive}`);
  return archive;
}

/** An earlier release in `out` is replaced only once every archive has been built. */
function release(targets: string[], out: string): void {
  const unknown = targets.find((target) => !TARGETS.includes(target));
  if (unknown) throw new Error(`${unknown} is no target; use ${TARGETS.join(", ")}`);
  process.umask(0o022);
  const stage = mkdtempSync(join(tmpdir(), "dirlog-release-"));
  try {
    const addonFor = fetchAddons(BUN.path, ROOT, stage);
    const archives = targets.map((target) => makeArchive(target, stage, addonFor(target)));
    mkdirSync(out, { recursive: true });
    for (const name of readdirSync(out)) if (/^dirlog-.*\.(zip|tar\.gz)$/.test(name)) rmSync(join(out, name));
    for (const archive of archives) copyFileSync(join(stage, archive), join(out, archive));
    const sumOf = (archive: string) =>
      createHash("sha256")
        .update(readFileSync(join(out, archive)))
        .digest("hex");
    writeFileSync(
      join(out, "SHA256SUMS"),
      archives.map((archive) => `${sumOf(archive)}  ${archive}\n`).join(""),
    );
  } finally {
    rmSync(stage, { recursive: true });
  }
}

try {
  const { values, positionals } = parseArgs({ options: { out: { type: "string" } }, allowPositionals: true });
  release(
    positionals.length > 0 ? [...new Set(positionals)] : TARGETS,
    resolve(values.out ?? join(ROOT, "dist/release")),
  );
} catch (error) {
  console.error(`release: ${(error as Error).message}`);
  process.exit(1);
}
