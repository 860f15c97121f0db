// Compiles src into dist/lib, which is what the package holds. npm runs this when it packs, or installs from
// git, on machines that may have only Node. So it is plain JavaScript.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readFileSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

/** `npm pack --json` owns stdout, so all output goes to stderr. */
function run(command) {
  if (spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] }).status !== 0) process.exit(1);
}

function copyDependencies(from, to) {
  const { dependencies = {}, optionalDependencies = {} } = JSON.parse(
    readFileSync(join(from, "package.json")),
  );
  const installed = Object.keys(optionalDependencies).filter((name) =>
    existsSync(join("node_modules", name)),
  );
  for (const name of [...Object.keys(dependencies), ...installed]) {
    cpSync(join("node_modules", name), join(to, "node_modules", name), { recursive: true });
    copyDependencies(join("node_modules", name), to);
  }
}

/**
 * Under `npm install --global GIT-URL`, npm prepares its temporary clone with a second npm that inherits
 * `--global`. That one replaces the folder being installed, and the dependencies in it, with a link to the
 * clone, which is then deleted. So the folder is put back once the second npm is done.
 */
function mendGlobalGitInstall() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isSecondNpm } = process.env;
  const clone = realpathSync(".");
  if (!prefix || isSecondNpm || !basename(clone).startsWith("git-clone")) return;
  const place = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules/dirlog");
  if (!existsSync(place) || realpathSync(place) !== clone) return;
  unlinkSync(place);
  copyDependencies(clone, place);
}

// A fresh clone has no compiler, and that second npm installs none.
if (!existsSync("node_modules/typescript")) {
  const here = "--global=false --prefix . --dry-run=false";
  run(`npm install ${here} --include=dev --ignore-scripts --no-package-lock --no-audit --no-fund`);
}
rmSync("dist/lib", { recursive: true, force: true });
run("tsc");
chmodSync("dist/lib/cli/main.js", 0o755);
mendGlobalGitInstall();
