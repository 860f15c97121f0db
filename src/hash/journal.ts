// The finished sums of a long run, kept so that `--resume` need not read those files again. They lie in the user's
// state folder, in one file for each command. Nothing here ever fails a run: sums that are lost are made again.
import {
  chmodSync,
  closeSync,
  constants,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  unlinkSync,
} from "node:fs";
import { attempt, causeOf } from "../fs/errors.ts";
import { exists, joinPath, pathInside, rootOf, toPath } from "../fs/paths.ts";
import { isAbsolute, NO_FOLLOW, OPEN_TO_APPEND } from "../fs/platform.ts";
import { readLines } from "../fs/text-file.ts";
import { writeAll } from "../fs/write.ts";
import lazy from "../lazy.cjs";
import { systemPath } from "../text/names.ts";
import { quoteName } from "../text/quote.ts";
import type { AnyAlgorithm } from "./algorithms.ts";
import { type FileVersion, type Hashed, isSameVersion } from "./hash-file.ts";

const WORTH_KEEPING_MS = 2000;
const WRITE_EVERY_MS = 100;
const EXPIRES_AFTER_MS = 30 * 86_400_000;
/** Until the run proves long, no more sums than this are held for it. The others take two seconds to make again. */
const MOST_UNWRITTEN = 30_000;
const NAME = /^[0-9a-f]{32}\.sums$/;
const CHECK_DIGITS = 8;

export interface JournalOptions {
  /** The real paths of the folders that are read. Nothing is ever written inside one of them. */
  roots: string[];
  /** Whatever else tells this command from others, as JSON can hold it. */
  command: unknown;
  /** Whether to take up what an earlier run has left. Without this, the run starts afresh. */
  resume: boolean;
  /** Called once there are sums on disk. */
  onKept?(): void;
  /** Called at most once, with the reason why no sums can be kept. */
  onTrouble(message: string): void;
}

/** FNV-1a. A line is checked for each file, and setting up one of the runtime's hashes takes several times as long. */
export function checkOf(text: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) sum = Math.imul(sum ^ text.charCodeAt(at), 0x01000193);
  return (sum >>> 0).toString(16).padStart(CHECK_DIGITS, "0");
}

function journalFolder(): string | undefined {
  const { XDG_STATE_HOME, HOME, USERPROFILE } = process.env;
  const [state, ...homes] = [XDG_STATE_HOME, HOME, USERPROFILE].map((path) =>
    path && isAbsolute(toPath(path)) ? toPath(path) : undefined,
  );
  const home = homes.find(Boolean);
  const folder = state ?? (home && joinPath(home, ".local/state"));
  return folder && joinPath(folder, "dirlog");
}

/** The real path that a folder has, or would have once it is made. */
function placeOf(folder: string): string {
  const slash = folder.lastIndexOf("/");
  return exists(folder) || slash <= 0
    ? rootOf(folder)
    : placeOf(folder.slice(0, slash)) + folder.slice(slash);
}

function removeExpired(folder: string): void {
  for (const name of readdirSync(systemPath(folder)).filter((name) => NAME.test(name))) {
    const path = systemPath(joinPath(folder, name));
    attempt(() => Date.now() - lstatSync(path).mtimeMs > EXPIRES_AFTER_MS && unlinkSync(path));
  }
}

/** A write in the same tick of the file system's clock would leave all of a file's times as they are. */
function isSettled({ ctime }: FileVersion): boolean {
  const tickMs = ctime % 1e6 === 0 ? 2000 : 20;
  return Math.abs(Date.now() - ctime / 1000) > tickMs;
}

/** A file that has been hashed, or found equal to its twin in the other folder. */
type Finished = { path: string; version: FileVersion & Partial<Hashed>; twin: FileVersion | undefined };

const sameKey = (path: string, twin: FileVersion) =>
  `${path}\0${twin.seconds}.${twin.nanoseconds} ${twin.ctime}`;

export class Journal {
  /** How many files have been spared a read. */
  resumed = 0;
  /** When the first of the runs began whose sums this one takes up, as `Date.now` gives it. */
  began = Date.now();
  private readonly folder = journalFolder();
  private readonly startedAt = performance.now();
  private writtenAt = 0;
  /** Most runs end before they write anything, so a file's line is made only when it is written. */
  private unwritten: Finished[] = [];
  /** By path. The lines stay text, which takes less memory than their values. */
  private readonly earlier = new Map<string, string>();
  private descriptor: number | undefined;
  private hasGivenUp = false;

  constructor(private readonly options: JournalOptions) {
    if (this.folder) attempt(() => removeExpired(this.folder!));
    if (this.folder && options.resume) attempt(() => this.readEarlier());
    if (this.earlier.size > 0) this.write();
  }

  get isKept(): boolean {
    return this.descriptor !== undefined;
  }

  private get path(): string {
    const { roots, command } = this.options;
    const name = lazy
      .crypto()
      .createHash("sha256")
      .update(JSON.stringify([roots, command]))
      .digest("hex");
    return joinPath(this.folder!, `${name.slice(0, 32)}.sums`);
  }

  /** What an earlier run has found for the file at this real path, if the file has not changed since. */
  find(path: string, version: FileVersion, algorithms: AnyAlgorithm[]): Hashed | undefined {
    const text = this.earlier.get(path);
    if (text === undefined) return undefined;
    const hashed = JSON.parse(text) as Hashed;
    if (!isSameVersion(hashed, version) || !algorithms.every((name) => hashed.sums[name])) return undefined;
    this.resumed++;
    return hashed;
  }

  /** Keeps the sums of a file or, with `twin`, the fact that the two are equal. */
  add(path: string, version: Finished["version"], twin?: FileVersion): void {
    const hasRoom = this.isKept || this.unwritten.length < MOST_UNWRITTEN;
    if (hasRoom && !this.hasGivenUp && isSettled(version) && (!twin || isSettled(twin)))
      this.unwritten.push({ path, version, twin });
  }

  /** Whether an earlier run has found this file equal to its twin, and neither has changed since. */
  knowsSame(path: string, version: FileVersion, twin: FileVersion): boolean {
    return this.earlier.size > 0 && this.find(sameKey(path, twin), version, []) !== undefined;
  }

  /** To be called often. It writes the new sums once the run is long enough to be worth resuming. */
  writeIfDue(): void {
    const now = performance.now();
    if (now - this.startedAt > WORTH_KEEPING_MS && now - this.writtenAt > WRITE_EVERY_MS) this.write();
  }

  /** After a complete run, this removes the sums. After any other, it leaves them all on disk. */
  close(isComplete: boolean): void {
    if (!isComplete && (this.isKept || performance.now() - this.startedAt > WORTH_KEEPING_MS)) this.write();
    if (this.descriptor !== undefined) attempt(() => closeSync(this.descriptor!));
    this.descriptor = undefined;
    this.hasGivenUp = true;
    if (isComplete && this.folder) attempt(() => unlinkSync(systemPath(this.path)));
  }

  /** Each line starts with a check of its own, so that a torn or garbled one is passed over. */
  private readEarlier(): void {
    if (!lstatSync(systemPath(this.path)).isFile()) return;
    for (const [line] of readLines(this.path)) {
      const text = line.slice(CHECK_DIGITS + 1);
      if (line.slice(0, CHECK_DIGITS) !== checkOf(text)) continue;
      const tab = text.indexOf("\t");
      this.earlier.set(JSON.parse(text.slice(0, tab)), text.slice(tab + 1));
    }
  }

  private write(): void {
    const lines = this.unwritten.splice(0).map(({ path, version, twin }) => {
      const { size, seconds, nanoseconds, ctime, sums = {} } = version;
      const hashed: Hashed = { size, seconds, nanoseconds, ctime, sums };
      const text = `${JSON.stringify(twin ? sameKey(path, twin) : path)}\t${JSON.stringify(hashed)}`;
      return `${checkOf(text)} ${text}\n`;
    });
    this.writtenAt = performance.now();
    if (this.hasGivenUp) return;
    try {
      const isFirst = !this.isKept;
      this.descriptor ??= this.open();
      // The empty line ends one that a killed run has left torn.
      writeAll(this.descriptor, Buffer.from((isFirst ? "\n" : "") + lines.join("")));
      if (isFirst) this.options.onKept?.();
    } catch (error) {
      this.hasGivenUp = true;
      this.options.onTrouble(`the sums so far cannot be kept for --resume: ${causeOf(error)}`);
    }
  }

  private open(): number {
    const { folder, options } = this;
    if (!folder) throw new Error("neither XDG_STATE_HOME nor HOME is set");
    if (options.roots.some((root) => pathInside(root, placeOf(folder)) !== undefined)) {
      throw new Error(`${quoteName(folder)} lies inside the folder; XDG_STATE_HOME names another place`);
    }
    mkdirSync(systemPath(folder), { recursive: true, mode: 0o700 });
    attempt(() => chmodSync(systemPath(folder), 0o700));
    const afresh = this.earlier.size === 0 ? constants.O_TRUNC : 0;
    return openSync(systemPath(this.path), OPEN_TO_APPEND | NO_FOLLOW | afresh, 0o600);
  }
}
