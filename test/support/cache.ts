// Programs that the tests build. Each is built when a test first needs it, and cached by a hash of its inputs.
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
import { ROOT } from "../../scripts/build.ts";

const KEPT_VERSIONS = 3;

function hashOf(inputs) {
  const hash = new Bun.CryptoHasher("sha256").update(`${process.platform} ${process.arch}`);
  for (const file of inputs.flatMap((pattern) => [...new Bun.Glob(pattern).scanSync(ROOT)]).sort()) {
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
 * Lets one process build while the others wait. The lock is a link that names its holder's process. It only saves
 * work: if two processes both take over an abandoned lock, both build, and each renames a whole program into place.
 */
function withLock(lock, action) {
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

function removeOldVersions(folder) {
  const paths = readdirSync(folder).map((name) => `${folder}/${name}`);
  const newestFirst = paths.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const path of newestFirst.slice(KEPT_VERSIONS)) rmSync(path, { force: true });
}

function fromCache(folder, inputs, build) {
  const hash = hashOf(inputs);
  const path = `${folder}/${hash}`;
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  withLock(`${folder}.lock`, () => {
    if (existsSync(path)) return;
    const draft = `${folder}/draft-${process.pid}`;
    build(draft);
    // An input that was edited meanwhile may be in this program, which then does not belong under this hash.
    if (hashOf(inputs) === hash) renameSync(draft, path);
    removeOldVersions(folder);
  });
  return existsSync(path) ? path : fromCache(folder, inputs, build);
}

/** A build that has failed is not tried again for each test of the file. */
const failures = new Map();

/**
 * Puts a program into the scratch folder, which every user can reach, and gives its path there. `inputs` are globs
 * for the project's files that it is made from, and `build` writes it to the path that it is given.
 */
export function cachedProgram(name, inputs, build) {
  const path = `${process.env.DIRLOG_TEST_SCRATCH}/${name}`;
  if (existsSync(path)) return path;
  if (failures.has(name)) throw failures.get(name);
  try {
    const cached = fromCache(`${ROOT}/node_modules/.cache/${name}`, inputs, build);
    if (errorCodeOf(() => linkSync(cached, path))) copyFileSync(cached, path);
    return path;
  } catch (error) {
    failures.set(name, error);
    throw error;
  }
}
