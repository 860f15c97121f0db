// Compiles src into dist/lib, which is what the package holds. npm runs this when it packs, or installs from
// git, on machines that may have only Node. So it is plain JavaScript.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, rmSync } from "node:fs";

function run(command) {
  // `npm pack --json` owns stdout.
  if (spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] }).status !== 0) process.exit(1);
}

// A fresh clone has no compiler. Nor has the clone of `npm install --global`, whose flag npm passes on to it.
if (!existsSync("node_modules/typescript")) {
  run(
    "npm install --global=false --dry-run=false --prefix . --include=dev --ignore-scripts --no-package-lock --no-audit --no-fund",
  );
}
rmSync("dist/lib", { recursive: true, force: true });
run("tsc");
chmodSync("dist/lib/cli/main.js", 0o755);
