import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { binary } from "./binary.ts";
import { scaled } from "./seeds.ts";
import { lines, SCRATCH } from "./tree.ts";

/** For test files, where naming it has the binary compiled first. Other modules call `binary()`. */
export const BINARY = `${SCRATCH}/dirlog`;
export const PROJECT = join(import.meta.dirname, "../..");
export const LIBRARY = `${PROJECT}/src/index.ts`;
export const IS_ROOT = process.getuid() === 0;
export const BACKENDS = process.platform === "linux" ? ["linux", "portable"] : ["portable"];

/** Nothing of the developer's own set-up reaches a test. */
export const ENV = {
  PATH: process.env.PATH,
  HOME: `${SCRATCH}/home`,
  TZ: "UTC",
  LANG: "C.UTF-8",
  GIT_CONFIG_NOSYSTEM: "1",
};

/** Root ignores permissions, so `unprivileged` drops to the user "nobody". */
export function run(command, { cwd = SCRATCH, env = {}, backend, unprivileged, input } = {}) {
  const drop = unprivileged && IS_ROOT ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
  const [program, ...args] = [...drop, ...command];
  const result = spawnSync(program, args, {
    cwd,
    input,
    env: { ...ENV, ...(backend && { DIRLOG_BACKEND: backend }), ...env },
    maxBuffer: 2 ** 28,
    timeout: scaled(150_000),
  });
  if (result.error) throw result.error;
  const out = result.stdout.toString();
  return { code: result.status, out, lines: lines(out), raw: result.stdout, err: result.stderr.toString() };
}

export const dirlog = (args, options) => run([binary(), ...args], options);

/** Runs a bash script in which `$D` is the binary. */
export const shell = (script, options = {}) =>
  run(["bash", "-c", script], { ...options, env: { D: binary(), ...options.env } });

/** Runs a program that has the library's exports in scope. */
export function program(source, options) {
  const exports = "{ getLogger, consoleReporter, fileReporter, createDirectoryListing, DirectoryIterator }";
  return run([process.execPath, "-e", `import ${exports} from "${LIBRARY}"; ${source}`], options);
}

export const sections = (files, folders = []) => ["FILES:", ...files, "FOLDERS:", ...folders];

/** For `test.if`. Under CI a missing tool fails the run, so that no test is skipped unseen. */
export function have(...tools) {
  const missing = tools.filter((tool) => !Bun.which(tool));
  if (missing.length > 0 && process.env.DIRLOG_TEST_ALL)
    throw new Error(`the tests need ${missing.join(", ")}`);
  return missing.length === 0;
}

export function withoutColor(result) {
  const out = result.out.replace(/\x1b\[[\d;]*m/g, "");
  return { ...result, out, lines: lines(out), raw: Buffer.from(out) };
}
