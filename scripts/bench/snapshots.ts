// The snapshots that cases read. A release cannot read a later format, so each binary makes its own.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { doneMark, type FolderName, folderNamed, HOME, whileRenamed } from "./folders.ts";
import { run } from "./measure.ts";

const STORE = join(HOME, "snapshots");
/** `--status` complains of a snapshot that is more than eight days old. */
const KEPT_MS = 7 * 86_400_000;
/** `--quick` reads a file anyway unless it is more than two seconds older than the snapshot. */
const SETTLING_MS = 2100;

/** The folder that has the same paths, with the content from before they were rewritten. */
const BEFORE_REWRITE: Partial<Record<FolderName, FolderName>> = {
  rewrittenNotes: "notes",
  fullForest: "forest",
};

/** Writes a snapshot of the folder to `file`. */
type Maker = (binary: string, which: FolderName, file: string) => void;

const update = (binary: string, which: FolderName, file: string, exitCode = 0) =>
  void run([binary, "--no-log-file", "--update", file, folderNamed(which)], exitCode);

const copyOf =
  (name: "SNAPSHOT" | "SUMS_SNAPSHOT"): Maker =>
  (binary, which, file) =>
    copyFileSync(snapshotOf(binary, which, name), file);

const MAKERS = {
  SNAPSHOT: (binary, which, file) => void run([binary, "--no-log-file", "--save", file, folderNamed(which)]),
  SUMS_SNAPSHOT: update,
  SECOND_SNAPSHOT: copyOf("SNAPSHOT"),
  SECOND_SUMS_SNAPSHOT: copyOf("SUMS_SNAPSHOT"),
  /** With sums, from when the subfolder `after` was called `before`. */
  SNAPSHOT_BEFORE_RENAME(binary, which, file) {
    const folder = folderNamed(which);
    whileRenamed(join(folder, "after"), join(folder, "before"), () => update(binary, which, file));
  },
  /** With sums, from when every file had other content and another time. */
  SNAPSHOT_BEFORE_REWRITE(binary, which, file): void {
    copyFileSync(snapshotOf(binary, BEFORE_REWRITE[which]!, "SUMS_SNAPSHOT"), file);
  },
  /** As the update has left it that found every file rewritten. */
  SNAPSHOT_AFTER_REWRITE(binary, which, file): void {
    MAKERS.SNAPSHOT_BEFORE_REWRITE(binary, which, file);
    update(binary, which, file, 3);
  },
} satisfies Record<string, Maker>;

export type SnapshotName = keyof typeof MAKERS;
export const isSnapshotName = (word: string): word is SnapshotName => Object.hasOwn(MAKERS, word);

const fingerprints = new Map<string, string>();

function fingerprintOf(binary: string): string {
  if (!fingerprints.has(binary)) fingerprints.set(binary, Bun.hash(readFileSync(binary)).toString(16));
  return fingerprints.get(binary)!;
}

/** Removes the snapshots of all other binaries. */
export function keepSnapshotsOf(...binaries: string[]): void {
  mkdirSync(STORE, { recursive: true });
  const kept = binaries.map(fingerprintOf);
  for (const name of readdirSync(STORE))
    if (!kept.includes(name)) rmSync(join(STORE, name), { recursive: true });
}

/** The path of a snapshot, which is made unless this very binary has lately made it of this very folder. */
export function snapshotOf(binary: string, which: FolderName, name: SnapshotName): string {
  const store = join(STORE, fingerprintOf(binary));
  const file = join(store, `${which}.${name.toLowerCase()}`);
  folderNamed(which);
  const folderMade = statSync(doneMark(which)).mtimeMs;
  const snapshotMade = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (snapshotMade > Math.max(folderMade, Date.now() - KEPT_MS)) return file;

  console.error(`making ${file}`);
  Bun.sleepSync(Math.max(0, folderMade + SETTLING_MS - Date.now()));
  mkdirSync(store, { recursive: true });
  const draft = `${file}.part`;
  rmSync(draft, { force: true });
  MAKERS[name](binary, which, draft);
  run(["sync", draft]);
  rmSync(file, { force: true });
  renameSync(draft, file);
  return file;
}
