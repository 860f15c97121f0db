// The native BLAKE3 addon for each target. It comes in one npm package for each system.
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";

/** The package's name for each target of a release. */
const SYSTEMS: Record<string, string> = {
  "linux-x64": "linux-x64-gnu",
  "linux-arm64": "linux-arm64-gnu",
  "linux-x64-musl": "linux-x64-musl",
  "linux-arm64-musl": "linux-arm64-musl",
  "macos-x64": "darwin-x64",
  "macos-arm64": "darwin-arm64",
  "windows-x64": "win32-x64-msvc",
};

const fileIn = (project: string, system: string) =>
  join(project, `node_modules/@napi-rs/blake-hash-${system}/blake.${system}.node`);

/** The addon that set-up has installed for this machine, if there is one. */
export function installedAddon(project: string): string | undefined {
  return Object.values(SYSTEMS)
    .filter((system) => system.startsWith(`${process.platform}-${process.arch}`))
    .map((system) => fileIn(project, system))
    .find(existsSync);
}

/** Installs the addons of all systems into `folder`, as the lock file pins them, and gives the path for a target. */
export function fetchAddons(bun: string, project: string, folder: string): (target: string) => string {
  for (const name of ["package.json", "bun.lock"]) copyFileSync(join(project, name), join(folder, name));
  const flags = ["--frozen-lockfile", "--production", "--ignore-scripts", "--os=*", "--cpu=*", "--libc=*"];
  const { status, stderr } = spawnSync(bun, ["install", ...flags], { cwd: folder, encoding: "utf8" });
  if (status !== 0) throw new Error(`the BLAKE3 addons cannot be fetched:\n${stderr}`);
  return (target) => fileIn(folder, SYSTEMS[target]!);
}
