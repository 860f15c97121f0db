// What differs between operating systems: separators, names, open flags, arguments and signals.
import { closeSync, constants, fsyncSync, openSync, readFileSync } from "node:fs";
import lazy from "../lazy.cjs";
import { byteString, bytesToName } from "../text/names.ts";
import { attempt } from "./errors.ts";

const WINDOWS = process.platform === "win32";

// Windows lacks these flags. It has no named pipes among its files either.
const { O_NONBLOCK = 0, O_NOCTTY = 0, O_NOFOLLOW = 0, O_DIRECTORY = 0, O_DIRECT = 0 } = constants;

export const NO_FOLLOW = O_NOFOLLOW;
/** libuv turns this into FILE_FLAG_NO_BUFFERING. Neither runtime gives it a name. */
const UV_FS_O_DIRECT = 0x02000000;
/** The flag for reads that pass the cache by, or 0 where there is none. */
export const DIRECT = WINDOWS ? UV_FS_O_DIRECT : O_DIRECT;
export const OPEN_TO_READ = constants.O_RDONLY | O_NONBLOCK | O_NOCTTY;
export const OPEN_TO_APPEND =
  constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | O_NONBLOCK | O_NOCTTY;

/**
 * How to have `readdir` give names without loss, and to make one character per byte of them. Latin-1 does both
 * where names are bytes. On Windows they are text, of which Latin-1 would drop half.
 */
export const FOLDER_NAMES = WINDOWS
  ? ({ encoding: "utf8", toByteString: byteString } as const)
  : ({ encoding: "latin1", toByteString: (name: string) => name } as const);

/** dirlog writes `/` between the parts of a path on every system. `C:` is that drive's working folder, not `C:/`. */
export function withSlashes(path: string): string {
  return WINDOWS ? path.replaceAll("\\", "/").replace(/^[a-z]:$/i, "$&.") : path;
}

export function isAbsolute(path: string): boolean {
  return path.startsWith("/") || (WINDOWS && /^[a-z]:\//i.test(path));
}

/** The path that a file URL with this host and decoded path stands for. */
export function fromUrlParts(host: string, path: string): string {
  if (WINDOWS) return host ? `//${host}${path}` : path.replace(/^\/(?=[a-z]:)/i, "");
  if (host) throw new TypeError(`the file URL names another host: ${host}`);
  return path;
}

/** Throws unless we may read the folder. Windows cannot open a folder, and tells when it is read. */
export function checkReadable(folder: string | Buffer): void {
  if (!WINDOWS) closeSync(openSync(folder, OPEN_TO_READ | O_DIRECTORY));
}

/** Makes a rename in `folder` durable, on the systems and mounts that can. */
export function syncFolder(folder: string | Buffer): void {
  const descriptor = WINDOWS ? undefined : attempt(() => openSync(folder, OPEN_TO_READ));
  if (descriptor === undefined) return;
  attempt(() => fsyncSync(descriptor));
  closeSync(descriptor);
}

/** The program's arguments with their exact bytes. The runtime turns invalid ones into U+FFFD. */
export function exactArguments(decoded: string[]): string[] {
  if (process.platform !== "linux" || !decoded.some((argument) => argument.includes("\ufffd")))
    return decoded;
  const line = attempt(() => readFileSync("/proc/self/cmdline"));
  return line ? bytesToName(line).split("\0").slice(0, -1).slice(-decoded.length) : decoded;
}

/**
 * Leaves out the signals that we were started to ignore, as under nohup. Only Linux tells. Elsewhere a hang-up
 * is taken to be one, since the system then does the right thing either way.
 */
export function withoutIgnored(signals: readonly NodeJS.Signals[]): NodeJS.Signals[] {
  const status = attempt(() => readFileSync("/proc/self/status", "latin1")) ?? "";
  const mask = /^SigIgn:\s*(\w+)/m.exec(status)?.[1];
  if (mask === undefined) return signals.filter((signal) => signal !== "SIGHUP");
  const numbers = lazy.os().constants.signals;
  return signals.filter((signal) => ((BigInt(`0x${mask}`) >> BigInt(numbers[signal] - 1)) & 1n) === 0n);
}

/** Whether a failed write means that its reader has gone. Windows says EOF, and a socket may be reset. */
export function isReaderGone(code: string): boolean {
  return code === "EPIPE" || code === "EOF" || code === "ECONNRESET";
}

/** Runs a program of the user's. Windows would look for it in the working folder first, so we leave that. */
export function runProgram(program: string, args: string[], env = process.env, timeout?: number) {
  const cwd = WINDOWS ? lazy.os().homedir() : "/";
  return lazy.childProcess().spawnSync(program, args, {
    cwd,
    env,
    timeout,
    maxBuffer: 2 ** 30,
    stdio: ["ignore", "pipe", "pipe"],
  });
}
