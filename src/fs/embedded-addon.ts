// Loads a native addon that the binary carries. The system's loader wants a file. Bun would leave one in the temporary
// folder for good, under a name that anyone can foresee, so dirlog provides the file itself.

import {
  closeSync,
  constants,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  unlinkSync,
} from "node:fs";
import lazy from "../lazy.cjs";
import { attempt } from "./errors.ts";
import { OPEN } from "./linux/abi.ts";
import { exists, joinPath, parentOf } from "./paths.ts";
import { withSlashes } from "./platform.ts";
import { hasEnded, processMark } from "./process-mark.ts";
import { writeAll } from "./write.ts";

/** Linux's O_TMPFILE. With O_EXCL, the file can never be given a name. */
const NAMELESS = OPEN.nameless | constants.O_DIRECTORY | constants.O_EXCL | constants.O_RDWR;
const COPY_NAME = /^\.(\d+@[\w-]*)\.[\w-]+\.dirlog-addon$/;
const STICKY = 0o1000;
const WRITABLE_BY_OTHERS = 0o022;

const keyOf = (name: string) => `dirlog addon ${name}`;

function open(path: string): unknown {
  const module = { exports: {} };
  process.dlopen(module, path);
  return module.exports;
}

/** Whether no other user can replace a file of ours in this folder, or a folder on the way to it. */
function isSafe(folder: string): boolean {
  const { uid, mode } = statSync(folder);
  const isGuarded =
    (uid === 0 || uid === process.geteuid!()) && (mode & STICKY || !(mode & WRITABLE_BY_OTHERS));
  return Boolean(isGuarded) && (folder === "/" || isSafe(parentOf(folder)));
}

/** The copy has its name only while it is loaded. If a run is killed in that moment, the next one clears it away. */
function fromNamedCopy(folder: string, bytes: Buffer): unknown {
  if (!isSafe(folder)) return undefined;
  for (const name of attempt(() => readdirSync(folder)) ?? []) {
    if (hasEnded(COPY_NAME.exec(name)?.[1] ?? "")) attempt(() => unlinkSync(joinPath(folder, name)));
  }
  const path = joinPath(folder, `.${processMark()}.${crypto.randomUUID()}.dirlog-addon`);
  const descriptor = openSync(path, "wx", 0o500);
  try {
    writeAll(descriptor, bytes);
    return open(path);
  } finally {
    unlinkSync(path);
    closeSync(descriptor);
  }
}

function fromTemporaryCopy(name: string, bytes: Buffer): unknown {
  const folder = realpathSync(lazy.os().tmpdir());
  const descriptor =
    process.platform === "linux" ? attempt(() => openSync(folder, NAMELESS, 0o500)) : undefined;
  if (descriptor === undefined) return fromNamedCopy(folder, bytes);
  try {
    writeAll(descriptor, bytes);
    const path = `/proc/self/fd/${descriptor}`;
    const exports = open(path);
    // Each copy reserves 256 MB of address space, so workers share this one. The descriptor must never be closed,
    // or the path would lead to whichever file gets its number next.
    lazy.threads().setEnvironmentData(keyOf(name), path);
    return exports;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}

/** Windows cannot delete a library while it is loaded, so there the release has the file beside the program. */
function fromBesideProgram(name: string, bytes: Buffer): unknown {
  // If the system lacked this library, which the addon needs, Windows would look for it in the working folder.
  if (!exists(`${process.env.SystemRoot}/System32/vcruntime140.dll`)) return undefined;
  const path = joinPath(parentOf(withSlashes(process.execPath)), `${name}.node`);
  return readFileSync(path).equals(bytes) ? open(path.replaceAll("/", "\\")) : undefined;
}

/**
 * The exports of the addon that scripts/build.ts has embedded under this name. Undefined if it cannot be loaded, as
 * where the temporary folder is full or mounted noexec.
 */
export function loadEmbeddedAddon(name: string): unknown {
  return attempt(() => {
    const loaded = lazy.threads().getEnvironmentData(keyOf(name));
    if (typeof loaded === "string") return open(loaded);
    const bytes = readFileSync(`${import.meta.dirname}/${name}.addon`);
    return process.platform === "win32" ? fromBesideProgram(name, bytes) : fromTemporaryCopy(name, bytes);
  });
}
