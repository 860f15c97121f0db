// The finished sums of a long run, kept so that `--resume` need not read those files again. They lie in the user's
// state folder, in one file for each host and command, and each is tied to the medium that it was read from.
// Nothing here ever fails a run: sums that are lost are made again.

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
import { hostId, Media } from "../fs/media.ts";
import { exists, joinPath, pathInside, rootOf, toPath } from "../fs/paths.ts";
import { isAbsolute, NO_FOLLOW, OPEN_TO_APPEND } from "../fs/platform.ts";
import { readLines } from "../fs/text-file.ts";
import { writeAll } from "../fs/write.ts";
import lazy from "../lazy.cjs";
import { isPast } from "../schedule/schedule.ts";
import { systemPath } from "../text/names.ts";
import { quoteName } from "../text/quote.ts";
import type { AnyAlgorithm } from "./algorithms.ts";
import { type FileVersion, type Hashed, isSameVersion } from "./hash-file.ts";

const WORTH_KEEPING_MS = 2000;
const WRITE_EVERY_MS = 100;
const EXPIRES_AFTER_MS = 30 * 86_400_000;
/** Until the run proves long, no more sums than this are held for it. The others take two seconds to make again. */
const MOST_UNWRITTEN = 4000;
const NAME = /^[0-9a-f]{32}\.sums$/;
const CHECK_DIGITS = 8;
/** The key of the line that holds `began`. No file has this path. */
const BEGAN = "";
const OTHER_MEDIUM =
  "some kept sums may be those of another copy that was mounted in this place, so those files are read again";

export interface JournalOptions {
  /** The real paths of the folders that are read. Nothing is ever written inside one of them. */
  roots: string[];
  /** Whatever else tells this command from others, as JSON can hold it. */
  command: unknown;
  /** Whether to take up what an earlier run has left. Without this, the run starts afresh. */
  resume: boolean;
  /** Called once the file has proved writable, and before the first sums are written to it. */
  onKept?(): void;
  /** Called at most once, with the reason why no sums can be kept, or why kept ones are not used. */
  onTrouble(message: string): void;
}

/** FNV-1a. A line is checked for each file, and setting up one of the runtime's hashes takes several times as long. */
export function checkOf(text: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) sum = Math.imul(sum ^ text.charCodeAt(at), 0x01000193);
  return (sum >>> 0).toString(16).padStart(CHECK_DIGITS, "0");
}

function lineOf(key: string, value: Kept | number): string {
  const text = `${JSON.stringify(key)}\t${JSON.stringify(value)}`;
  return `${checkOf(text)} ${text}\n`;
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

/** What a line holds for a file. `medium` is a check of the marks that `Media` gives it and its twin. */
type Kept = Hashed & { medium: string };

const keyOf = ({ path, twin }: Finished) =>
  twin ? `${path}\0${twin.seconds}.${twin.nanoseconds} ${twin.ctime}` : path;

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
  private earlier = new Map<string, string>();
  private descriptor: number | undefined;
  private hasGivenUp = false;
  private hasWarned = false;
  private readonly media = new Media();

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
      .update(JSON.stringify([hostId(), roots, command]))
      .digest("hex");
    return joinPath(this.folder!, `${name.slice(0, 32)}.sums`);
  }

  /** What an earlier run has found for the file at this real path, if the file has not changed since. */
  find(path: string, version: FileVersion, algorithms: AnyAlgorithm[]): Hashed | undefined {
    return this.earlier.size > 0 ? this.takeUp({ path, version, twin: undefined }, algorithms) : undefined;
  }

  /** Keeps the sums of a file or, with `twin`, the fact that the two are equal. */
  add(path: string, version: Finished["version"], twin?: FileVersion): void {
    const hasRoom = this.isKept || this.unwritten.length < MOST_UNWRITTEN;
    if (hasRoom && !this.hasGivenUp && isSettled(version) && (!twin || isSettled(twin)))
      this.unwritten.push({ path, version, twin });
  }

  /** Whether an earlier run has found this file equal to its twin, and neither has changed since. */
  knowsSame(path: string, version: FileVersion, twin: FileVersion): boolean {
    return this.earlier.size > 0 && this.takeUp({ path, version, twin }, []) !== undefined;
  }

  /** To be called often. It writes the new sums once the run is long enough to be worth resuming. */
  writeIfDue(): void {
    const due = Math.max(this.startedAt + WORTH_KEEPING_MS, this.writtenAt + WRITE_EVERY_MS);
    if (isPast("keepSums", due)) this.write();
  }

  /** After a complete run, this removes the sums. After any other, it leaves them all on disk. */
  close(isComplete: boolean): void {
    if (!isComplete && (this.isKept || isPast("keepSums", this.startedAt + WORTH_KEEPING_MS))) this.write();
    if (this.descriptor !== undefined) attempt(() => closeSync(this.descriptor!));
    this.descriptor = undefined;
    this.hasGivenUp = true;
    if (isComplete && this.folder) attempt(() => unlinkSync(systemPath(this.path)));
  }

  private takeUp(file: Finished, algorithms: AnyAlgorithm[]): Hashed | undefined {
    const text = this.earlier.get(keyOf(file));
    if (text === undefined) return undefined;
    const { medium, ...hashed } = JSON.parse(text) as Kept;
    if (!isSameVersion(hashed, file.version) || !algorithms.every((name) => hashed.sums[name]))
      return undefined;
    if (medium !== this.mediumOf(file)) {
      this.warn(OTHER_MEDIUM);
      return undefined;
    }
    this.resumed++;
    return hashed;
  }

  /** Undefined if another copy could not be told from this one. */
  private mediumOf({ path, version, twin }: Finished): string | undefined {
    const marks = [this.media.markOf(path, version)];
    if (twin) marks.push(...this.twinPaths(path).map((twinPath) => this.media.markOf(twinPath, twin)));
    return marks.includes(undefined) ? undefined : checkOf(marks.join("\0"));
  }

  /** The same path in the other folder. There can be two, if one folder lies inside the other. */
  private twinPaths(path: string): string[] {
    const { roots } = this.options;
    return roots.flatMap((root) => {
      const inside = pathInside(root, path);
      if (inside === undefined) return [];
      return roots.filter((other) => other !== root).map((other) => joinPath(other, inside));
    });
  }

  private warn(message: string): void {
    if (!this.hasWarned) this.options.onTrouble(message);
    this.hasWarned = true;
  }

  /** Each line starts with a check of its own, so that a torn or garbled one is passed over. */
  private readEarlier(): void {
    if (!lstatSync(systemPath(this.path)).isFile()) return;
    const found = new Map<string, string>();
    for (const [line] of readLines(this.path)) {
      const text = line.slice(CHECK_DIGITS + 1);
      if (line.slice(0, CHECK_DIGITS) !== checkOf(text)) continue;
      const tab = text.indexOf("\t");
      found.set(JSON.parse(text.slice(0, tab)), text.slice(tab + 1));
    }
    const began = Number(found.get(BEGAN));
    // Sums of unknown age would pass for fresh ones.
    if (!found.delete(BEGAN) || found.size === 0) return;
    this.earlier = found;
    this.began = Math.min(this.began, began);
  }

  private write(): void {
    const lines = this.unwritten.splice(0).map((file) => {
      const { size, seconds, nanoseconds, ctime, sums = {}, mayBeCached } = file.version;
      // No medium has the empty mark, so a later run can say why it reads such a file again.
      const medium = this.mediumOf(file) ?? "";
      return lineOf(keyOf(file), { size, seconds, nanoseconds, ctime, sums, mayBeCached, medium });
    });
    this.writtenAt = performance.now();
    if (this.hasGivenUp) return;
    try {
      if (this.descriptor === undefined) {
        this.descriptor = this.open();
        // The empty line ends one that a killed run has left torn.
        writeAll(this.descriptor, Buffer.from(`\n${lineOf(BEGAN, this.began)}`));
        this.options.onKept?.();
      }
      writeAll(this.descriptor, Buffer.from(lines.join("")));
    } catch (error) {
      this.hasGivenUp = true;
      this.warn(`the sums so far cannot be kept for --resume: ${causeOf(error)}`);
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
