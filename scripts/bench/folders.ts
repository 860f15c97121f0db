// The folders that the benchmark lists. They are the same on every machine, and are kept between runs.
import { randomBytes } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export const HOME = process.env.DIRLOG_BENCH_DIR ?? join(homedir(), ".cache/dirlog-bench");

const WORDS = ["Probe", "sample", "RUN", "Scan", "trial", "Batch", "frame", "Grid"];
const WIDE_WORDS = ["Größe", "échantillon", "Ångström", "測定", "試料", "Señal"];
const ENDINGS = ["csv", "tsv", "dat", "JSON"];

let state = 1;
function below(limit: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}

const pick = (list: string[]) => list[below(list.length)]!;
const name = (words = WORDS) => `${pick(words)}_${below(1e6)}_${below(100)}.${pick(ENDINGS)}`;

function distinct(count: number, next: (at: number) => string): Set<string> {
  const names = new Set<string>();
  while (names.size < count) names.add(next(names.size));
  return names;
}

type Write = (path: string) => void;

const empty: Write = (path) => writeFileSync(path, "");
const random =
  (size: number): Write =>
  (path) =>
    writeFileSync(path, randomBytes(size));
/** Such a file reads as zeros, and takes no space on the disk. */
const sparse =
  (size: number): Write =>
  (path) => {
    empty(path);
    truncateSync(path, size);
  };
const SPARSE_KIB = sparse(1024);
const MIB = 1024 * 1024;

/** Gives each file a modification time of its own, long ago. */
function aged(write: Write): Write {
  let seconds = Date.UTC(2020, 0) / 1000;
  return (path) => {
    write(path);
    seconds += 7.321;
    utimesSync(path, seconds, seconds);
  };
}

/** Every `period`th file is a copy of the file that was written just before it. */
function withCopies(period: number, contentOf: (at: number) => string | Buffer): Write {
  let at = 0;
  let content: string | Buffer = "";
  return (path) => {
    if (at % period !== period - 1) content = contentOf(at);
    writeFileSync(path, content);
    at++;
  };
}

/** Between 20 and 219 bytes, which no other number shares. */
const numbered = (at: number) => String(at).padEnd(20 + (at % 200));

function fill(folder: string, count: number, next = (_at: number) => name(), write = empty): void {
  mkdirSync(folder, { recursive: true });
  for (const file of distinct(count, next)) write(join(folder, file));
}

/** 2,000 files in 100 folders for each branch: a folder of 99 subfolders, each with 20 files. */
function fillTree(top: string, write = empty, branches = 100): void {
  const folderName = () => `${pick(WORDS)}_${below(1e6)}`;
  for (const outer of distinct(branches, folderName)) {
    fill(join(top, outer), 20, undefined, write);
    for (const inner of distinct(99, folderName)) fill(join(top, outer, inner), 20, undefined, write);
  }
}

const randomFiles = (count: number, size: number) => (folder: string) =>
  fill(folder, count, undefined, random(size));

/** 5,000 files in 555 folders: 5 folders of 10 subfolders of 10 more, each of the last with 10 files. */
function fillSmall(top: string, write = random(4096)): void {
  for (let leaf = 0; leaf < 500; leaf++) {
    const [a, b, c] = String(leaf).padStart(3, "0");
    fill(join(top, `a${a}/b${b}/c${c}`), 10, undefined, write);
  }
}

function fillForest(top: string, write: Write): void {
  for (let tree = 0; tree < 10; tree++) fillTree(join(top, `tree_${tree}`), write);
}

/** 1,000 files, of which those named `kept_…` have their content in `fullForest`, and those named `lost_…` do not. */
function fillCard(folder: string): void {
  mkdirSync(folder);
  for (let at = 0; at < 900; at++) writeFileSync(join(folder, `kept_${at}`), numbered(at * 2210 + (at % 9)));
  for (let at = 0; at < 100; at++) writeFileSync(join(folder, `lost_${at}`), numbered(2_000_000 + at));
}

const MAKERS = {
  hundred: (folder: string) => fill(folder, 100),
  flat: (folder: string) => fill(folder, 100_000),
  million: (folder: string) => fill(folder, 1_000_000),
  accents: (folder: string) => fill(folder, 100_000, (at) => name(at % 5 === 0 ? WIDE_WORDS : WORDS)),
  prefixed: (folder: string) => fill(folder, 100_000, () => "Experiment".repeat(20) + name()),
  hidden: (folder: string) => fill(folder, 100_000, () => `.${name()}`),
  tree: (folder: string) => fillTree(folder),
  forest: (folder: string) => fillForest(folder, SPARSE_KIB),
  // Every maker draws the same names, so this is `forest` with each file rewritten.
  fullForest: (folder: string) => fillForest(folder, withCopies(10, numbered)),
  card: fillCard,
  notes: (folder: string) => fillTree(folder, aged(random(100))),
  rewrittenNotes: (folder: string) => fillTree(folder, random(100)),
  hundredth: (folder: string) => fillTree(folder, SPARSE_KIB, 10),
  renamed: (folder: string) => fillTree(join(folder, "after"), random(16), 200),
  large: randomFiles(128, 4 * MIB),
  eights: randomFiles(64, 8 * MIB),
  sixteens: randomFiles(16, 16 * MIB),
  single: randomFiles(1, 512 * MIB),
  scattered: randomFiles(1000, 64 * 1024),
  hollow: (folder: string) => fill(folder, 1, undefined, sparse(5e9)),
  largeCopies: (folder: string) =>
    fill(
      folder,
      192,
      undefined,
      withCopies(3, () => randomBytes(4 * MIB)),
    ),
  mixed: (folder: string) =>
    fillSmall(join(folder, "after"), aged(withCopies(5, () => randomBytes(1000 + below(59_001))))),
  small: (folder: string) => fillSmall(folder),
  original(folder: string) {
    for (let tree = 0; tree < 10; tree++) fillSmall(join(folder, `tree_${tree}`));
  },
  copy: (folder: string): void => cpSync(folderNamed("original"), folder, { recursive: true }),
};

export type FolderName = keyof typeof MAKERS;

/** Raised for a folder whose maker has changed, so that the one from an earlier run is not used. */
const EDITIONS: Partial<Record<FolderName, number>> = { forest: 2 };
export const doneMark = (which: FolderName) => join(HOME, `${which}.done${EDITIONS[which] ?? ""}`);

/** The path of a folder under {@link HOME}, which is made unless an earlier run has finished it. */
export function folderNamed(which: FolderName): string {
  const folder = join(HOME, which);
  if (!existsSync(doneMark(which))) {
    console.error(`making ${folder}`);
    rmSync(folder, { recursive: true, force: true });
    state = 1;
    MAKERS[which](folder);
    writeFileSync(doneMark(which), "");
    // Writing back would otherwise run beside the first measurements.
    Bun.spawnSync(["sync", "--file-system", folder]);
  }
  return folder;
}

/** While a folder is renamed, this file holds both paths, so that the run after an interrupted one can put it back. */
const RENAME_NOTE = join(HOME, "rename.json");

export function undoRename(): void {
  if (!existsSync(RENAME_NOTE)) return;
  const { from, to } = JSON.parse(readFileSync(RENAME_NOTE, "utf8"));
  if (existsSync(to)) renameSync(to, from);
  rmSync(RENAME_NOTE);
}

export function whileRenamed<T>(from: string, to: string, work: () => T): T {
  writeFileSync(RENAME_NOTE, JSON.stringify({ from, to }));
  try {
    renameSync(from, to);
    return work();
  } finally {
    undoRename();
  }
}
