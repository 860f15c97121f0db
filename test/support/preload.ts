// Makes a scratch folder that every user can reach. In a parallel run, each test file has its own.
import { afterAll } from "bun:test";
import { spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { BUN } from "../../scripts/build.ts";
import { binary } from "./binary.ts";
import { removeClockLeftovers } from "./clock.ts";
import { scaled } from "./seeds.ts";

if (Bun.semver.order(Bun.version, BUN.version) < 0)
  throw new Error(`the tests need Bun ${BUN.version} or later; scripts/test uses that one`);

const scratch = realpathSync(mkdtempSync(`${tmpdir()}/dirlog-test-`));
chmodSync(scratch, 0o755);
process.env.DIRLOG_TEST_SCRATCH = scratch;

Bun.plugin({
  name: "prepare a test file",
  setup(build) {
    // Bun's timeout of 5 seconds is too short for a busy machine, and only a test file itself can change it.
    const start = `require("bun:test").setDefaultTimeout(${scaled(180_000)});`;
    build.onLoad({ filter: /\.test\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, "utf8");
      // The helpers that run the binary compile it on first use. A file that takes its path needs it at once.
      if (/\bBINARY\b/.test(source)) binary();
      return { contents: start + source, loader: "ts" };
    });
  },
});

afterAll(removeClockLeftovers);

// The system's tools cope with folders that are unreadable or nested past the path limit.
afterAll(() => {
  const remove = () => spawnSync("rm", ["-rf", scratch]).status === 0;
  if (remove()) return;
  spawnSync("chmod", ["-R", "u+rwx", scratch]);
  remove();
}, scaled(180_000));
