// The programs that the benchmark builds.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { BUN, compile, ROOT } from "../build.ts";
import { HOME } from "./folders.ts";
import { run } from "./measure.ts";

/** The commit of the latest release. When it moves on, take `isNew` off the cases that the new release can run. */
export const RELEASE_COMMIT = "deab6d8";

export const BUILT = { dirlog: join(HOME, "dirlog"), empty: join(HOME, "empty") };
export const RELEASE = join(HOME, `dirlog-${RELEASE_COMMIT}`);

export const isInstalled = (program: string) => program in BUILT || Bun.which(program) !== null;

/** The release is built once, by its own scripts and from its own lock file. */
function buildRelease(): void {
  if (existsSync(RELEASE)) return;
  console.error(`building ${RELEASE}`);
  const source = join(HOME, "release-source");
  rmSync(source, { recursive: true, force: true });
  mkdirSync(source);
  const archive = join(source, "source.tar");
  const git = Bun.spawnSync(["git", "archive", `--output=${archive}`, RELEASE_COMMIT], { cwd: ROOT });
  if (!git.success)
    throw new Error(
      `git cannot give the release ${RELEASE_COMMIT}, which a shallow clone lacks: ${git.stderr}`,
    );
  const env = { ...process.env, PATH: `${dirname(BUN.path)}:${process.env.PATH}` };
  const script = "tar -xf source.tar && scripts/setup && node_modules/.bin/bun run build";
  execFileSync("sh", ["-c", script], { cwd: source, env, stdio: "pipe" });
  renameSync(join(source, "dist/dirlog"), RELEASE);
  rmSync(source, { recursive: true });
}

/** With `binary`, that is measured in place of a build of the working tree. */
export function buildPrograms(binary: string | undefined): void {
  mkdirSync(HOME, { recursive: true });
  buildRelease();
  if (binary) copyFileSync(binary, BUILT.dirlog);
  else compile(BUILT.dirlog);
  const source = join(HOME, "empty.ts");
  writeFileSync(source, "");
  run([BUN.path, "build", "--compile", "--bytecode", source, `--outfile=${BUILT.empty}`]);
}
