// Builds the binary once for all tests, in a scratch folder that every user can reach.
import { afterAll, setDefaultTimeout } from "bun:test";
import { spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { compile } from "../../scripts/build.ts";

const scratch = realpathSync(mkdtempSync(`${tmpdir()}/dirlog-test-`));
chmodSync(scratch, 0o755);
process.env.DIRLOG_TEST_SCRATCH = scratch;
compile(`${scratch}/dirlog`);

setDefaultTimeout(60_000);

// The system's tools cope with folders that are unreadable or nested past the path limit.
afterAll(() => {
  spawnSync("chmod", ["-R", "u+rwx", scratch]);
  spawnSync("rm", ["-rf", scratch]);
});
