// The compiled binary for the tests. It is compiled when a test first needs it, and cached by a hash of its inputs.
import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { compile, ROOT } from "../../scripts/build.ts";

const CACHE = `${ROOT}/node_modules/.cache/dirlog`;
const INPUTS = ["src/**/*", "scripts/{build,addons}.ts", "{package.json,bun.lock,tsconfig.json,bunfig.toml}"];
const KEPT_BINARIES = 3;

function hashOfInputs() {
  const hash = new Bun.CryptoHasher("sha256").update(`${process.platform} ${process.arch}`);
  for (const file of INPUTS.flatMap((pattern) => [...new Bun.Glob(pattern).scanSync(ROOT)]).sort()) {
    const content = readFileSync(`${ROOT}/${file}`);
    hash.update(`\n${file} ${content.length}\n`).update(content);
  }
  return hash.digest("hex").slice(0, 32);
}

/** Runs `action`, and gives the code of its error if it throws one. */
function errorCodeOf(action) {
  try {
    action();
  } catch (error) {
    return error.code;
  }
}

/**
 * Lets one process compile while the others wait. The lock is a link that names its holder's process. It only saves
 * work: if two processes both take over an abandoned lock, both compile, and each renames a whole binary into place.
 */
function withLock(action) {
  const lock = `${CACHE}/lock`;
  while (errorCodeOf(() => symlinkSync(`${process.pid}`, lock)) === "EEXIST") {
    const isAbandoned = errorCodeOf(() => process.kill(Number(readlinkSync(lock)), 0)) === "ESRCH";
    if (isAbandoned) rmSync(lock, { force: true });
    else Bun.sleepSync(50);
  }
  try {
    action();
  } finally {
    rmSync(lock, { force: true });
  }
}

function removeOldBinaries() {
  const paths = readdirSync(CACHE).flatMap((name) => (name === "lock" ? [] : `${CACHE}/${name}`));
  const newestFirst = paths.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const path of newestFirst.slice(KEPT_BINARIES)) rmSync(path, { force: true });
}

function cachedBinary() {
  const hash = hashOfInputs();
  const path = `${CACHE}/${hash}`;
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true });
  withLock(() => {
    if (existsSync(path)) return;
    const draft = `${CACHE}/draft-${process.pid}`;
    compile(draft);
    // A source file that was edited meanwhile may be in this binary, which then does not belong under this hash.
    if (hashOfInputs() === hash) renameSync(draft, path);
    removeOldBinaries();
  });
  return existsSync(path) ? path : cachedBinary();
}

/** Puts the binary into the scratch folder, which every user can reach, and gives its path. */
export function binary() {
  const path = `${process.env.DIRLOG_TEST_SCRATCH}/dirlog`;
  if (existsSync(path)) return path;
  const cached = cachedBinary();
  if (errorCodeOf(() => linkSync(cached, path))) copyFileSync(cached, path);
  return path;
}
