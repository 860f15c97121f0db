// Runs the product's pipeline on a world without a disk. Only the walk and the reading of files are simulated.
import { failure } from "../../../src/fs/problem.ts";
import { changeOf } from "../../../src/records/compare/change.ts";
import { newEntry } from "../../../src/records/entry.ts";
import { timeOfRun } from "../../../src/records/history.ts";
import { Pipeline } from "../../../src/records/pipeline.ts";
import { Snapshot } from "../../../src/records/sources/snapshot/reader.ts";
import { ALL_FACTS, nothingLeftOut } from "../../../src/records/sources/source.ts";
import { md5 } from "./history.ts";
import { isInside, nameOf } from "./world.ts";

const versionOf = ({ content, time, ctime }) => ({
  size: content.length,
  seconds: Math.floor(time / 1000),
  nanoseconds: (time % 1000) * 1e6,
  ctime,
});

/** In walk order, a folder's files come before its subfolders. */
const sortKey = (path) =>
  `${path.replace(/[^/]*$/, "").replaceAll("/", "\x02")}\x01${nameOf(path).replace("é", "e")}`;

function walk(world, report) {
  const [entries, folders, firsts, links] = [[], new Set(), new Map(), new Map()];
  for (const file of world.files.values()) links.set(file, (links.get(file) ?? 0) + 1);
  const paths = [...world.files.keys()]
    .map((path) => [sortKey(path), path])
    .sort((a, b) => (a[0] < b[0] ? -1 : 1));
  for (const [, path] of paths) {
    for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1)) {
      const folder = path.slice(0, end);
      if (folders.has(folder) || world.isInLockedFolder(folder)) continue;
      folders.add(folder);
      entries.push({ ...newEntry("folder", folder), size: 0, seconds: 0 });
      if (world.locked.includes(folder)) report(failure("read", folder, "EACCES"));
    }
    if (world.isInLockedFolder(path)) continue;
    const file = world.files.get(path);
    const entry = Object.assign(newEntry("file", path), versionOf(file), { sameAs: firsts.get(file) });
    if (!firsts.has(file)) firsts.set(file, entries.length);
    if (links.get(file) > 1) entry.linkGroup = firsts.get(file);
    entries.push(entry);
  }
  return [entries];
}

function folderOf(world, observer) {
  const unreadable = new Set();
  const report = (problem) => unreadable.add(problem.path) && observer.report(problem);
  return {
    name: "d",
    noun: "folder",
    has: ALL_FACTS,
    selection: { all: true },
    leftOut: nothingLeftOut(),
    disk: { root: "/d", observer: { report }, unreadable, mayMissFiles: false },
    entries: () => walk(world, report),
    gapAt: ({ path }) =>
      [...unreadable].some((part) => path === part || isInside(path, part)) ? "unreadable" : undefined,
  };
}

function hasherOf(world) {
  const reads = new Set();
  const hash = ({ path, use, fail }) => {
    const file = world.files.get(path);
    if (world.isLocked(path)) return fail(failure("hash", path, "EACCES"));
    if (reads.has(file)) throw new Error(`${path} has been read twice`);
    reads.add(file);
    use({ ...versionOf(file), sums: { md5: md5(file.content) } });
  };
  return {
    *inOrder(groups, ask) {
      for (const items of groups) {
        const requests = [];
        for (const item of items) ask(item, { hash: (request) => requests.push(request) });
        requests.forEach(hash);
        yield items;
      }
    },
  };
}

function* linesOf(text) {
  yield* text.split("\n").map((line, at) => [line, at + 1]);
}

export class InMemory {
  kinds = ["full", "quick", "budget", "budget"];
  isUpdate = true;
  snapshot = "";

  night(world, kind, clock) {
    const [warnings, written] = [[], []];
    const observer = { report: ({ message }) => warnings.push(message) };
    const before = this.snapshot ? new Snapshot("s", linesOf(this.snapshot)) : undefined;
    const began = before ? timeOfRun(clock, before.created, before.ledger.runs) : clock;
    const budget = kind === "budget" ? { unit: "share", amount: 0.3 } : undefined;
    const pipeline = new Pipeline({
      request: { given: {}, isUpdate: true, budget },
      sources: { before, now: folderOf(world, observer), narrowing: {}, own: { logs: [], records: [] } },
      choices: {
        algorithm: "md5",
        saved: "md5",
        isUpdate: true,
        quick: kind !== "full",
        hasTurns: !!budget,
        began,
      },
      hasher: hasherOf(world),
      observer,
      destination: { write: (text) => written.push(text) },
      started: clock,
    });
    for (const _ of pipeline.run(["md5"], false));
    const rows = [...(pipeline.report?.differences() ?? [])].flat().map((difference) => changeOf(difference));
    for (const _ of pipeline.endSnapshot());
    this.snapshot = written.join("");
    return { rows, warnings, snapshot: this.snapshot };
  }
}
