// Both searches against plain oracles, which read every file and share no code with the product.
import { expect, test } from "bun:test";
import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import fc from "fast-check";
import { seeded } from "../../support/names.ts";
import { dirlog, IS_ROOT, run } from "../../support/run.ts";
import { EXTREMES, seededSchedules, underSchedules } from "../../support/schedules.ts";
import { scaled } from "../../support/seeds.ts";
import { tree } from "../../support/tree.ts";

/** Large enough to be sampled. Two of them have the same ends. */
const large = (start, middle) => start + "x".repeat(150_000) + middle + "x".repeat(150_000);
const CONTENTS = ["", "a", "b", "c", "dd", "ee", large("p", "p"), large("p", "q"), large("q", "p")];
const NAMES = ["a", "b", "c", "d", ".h"];
const KINDS = [
  "file",
  "file",
  "file",
  "own",
  "own",
  "folder",
  "folder",
  "copy",
  "copy",
  "copy",
  "links",
  "twin",
  "twin",
  "merged",
  "merged",
  "hard",
  "soft",
];

const steps = fc.array(fc.tuple(...[0, 1, 2, 3].map(() => fc.noBias(fc.nat(999)))), {
  minLength: 25,
  maxLength: 50,
});
const histories = fc.tuple(steps, fc.boolean(), fc.boolean());

const isHidden = (path) => /(^|\/)\./.test(path);
const parentOf = (path) => path.slice(0, Math.max(0, path.lastIndexOf("/")));
const nameOf = (path) => path.slice(path.lastIndexOf("/") + 1);

function scan(root, path) {
  const full = `${root}/${path}`;
  const stats = lstatSync(full);
  const entry = { path, inode: stats.ino, size: stats.size, isLocked: (stats.mode & 0o444) === 0 };
  if (stats.isSymbolicLink()) return [{ ...entry, link: readlinkSync(full) }];
  if (stats.isFile())
    return [{ ...entry, isFile: true, content: entry.isLocked ? undefined : readFileSync(full, "latin1") }];
  const names = entry.isLocked ? [] : readdirSync(full).sort();
  return [{ ...entry, isFolder: true }, ...names.flatMap((name) => scan(root, `${path}/${name}`))];
}

/** Makes the folders `w/card` and `w/shelf`, which may share hard links. */
function build(history, hasLocks) {
  const root = tree({ "w/card/": "", "w/shelf/": "" });
  const all = () => scan(root, "w").slice(1);
  const pick = (list, number) => list[number % list.length];
  for (const [at, [kind, where, name, what]] of history.entries()) {
    const entries = all();
    const folders = entries.filter(({ isFolder }) => isFolder);
    const path = `${pick(folders, where).path}/${pick(NAMES, name)}`;
    if (entries.length > 120 || entries.some((entry) => entry.path === path)) continue;
    const full = `${root}/${path}`;
    const [file, folder] = [
      pick(
        entries.filter(({ isFile }) => isFile),
        what,
      ),
      pick(
        folders.filter((other) => !path.startsWith(`${other.path}/`)),
        what,
      ),
    ];
    const actions = {
      file: () => writeFileSync(full, pick(CONTENTS, what)),
      own: () => writeFileSync(full, `${at}`),
      folder: () => mkdirSync(full),
      copy: () => run(["cp", "-RP", `${root}/${folder.path}`, full]),
      links: () => run(["cp", "-RPl", `${root}/${folder.path}`, full]),
      twin: () => file && writeFileSync(`${root}/${file.path}${at}`, file.content, "latin1"),
      // This is a copy as a deduplicating backup makes it: all files with one content are links to one file.
      merged() {
        const inside = below(entries, folder.path);
        run(["cp", "-RP", `${root}/${folder.path}`, full]);
        for (const { path, content } of inside.filter(hasContent)) {
          const copy = full + path.slice(folder.path.length);
          unlinkSync(copy);
          linkSync(`${root}/${inside.find((other) => other.content === content).path}`, copy);
        }
      },
      hard: () => file && linkSync(`${root}/${file.path}`, full),
      soft: () => symlinkSync(what % 2 ? `${root}/${(file ?? folder).path}` : "a", full),
    };
    actions[pick(KINDS, kind)]();
  }
  if (!hasLocks) return { root, entries: all() };
  const [first, second] = history;
  const folders = all().filter(({ isFolder }) => isFolder);
  writeFileSync(`${root}/${pick(folders, first[1]).path}/locked`, pick(CONTENTS.slice(1), first[3]), {
    mode: 0,
  });
  const closed = `${root}/${pick(folders, second[1]).path}/closed`;
  mkdirSync(closed);
  writeFileSync(`${closed}/a`, "a");
  chmodSync(closed, 0);
  return { root, entries: all(), unlock: () => chmodSync(closed, 0o755) };
}

const below = (entries, folder) => entries.filter(({ path }) => path.startsWith(`${folder}/`));
const hasContent = ({ isFile, size }) => isFile && size > 0;
const distinct = (files) => [...new Map(files.map((file) => [file.inode, file])).values()];
const bytesOf = (files) => distinct(files.filter(hasContent)).reduce((sum, { size }) => sum + size, 0);

function uncopied(entries, takesHidden) {
  const own = below(entries, "w/card").filter(hasContent);
  const copies = below(entries, "w/shelf").filter(
    (file) => hasContent(file) && !file.isLocked && !own.some(({ inode }) => inode === file.inode),
  );
  return own
    .filter(
      ({ path, content }) =>
        (takesHidden || !isHidden(path)) && !copies.some((copy) => copy.content === content),
    )
    .map(({ path }) => path.slice("w/card/".length))
    .sort();
}

/** Each group as its type, its size and its inodes, since any link may stand for a file. */
function duplicates(entries, takesHidden) {
  const shapeOf = (folder) => {
    const inside = below(entries, folder);
    if (
      folder === "w" ||
      [...inside, ...entries.filter(({ path }) => path === folder)].some(({ isLocked }) => isLocked)
    )
      return folder;
    return JSON.stringify(
      inside.map(({ path, content, link }) => [
        path.slice(folder.length),
        CONTENTS.indexOf(content),
        content?.slice(0, 9),
        link,
      ]),
    );
  };
  const shown = entries.filter(({ path, isLocked }) => !isLocked && (takesHidden || !isHidden(path)));
  const bytesIn = (folders) => bytesOf(folders.flatMap(({ path }) => below(entries, path)));
  const folders = shown.filter(({ isFolder }) => isFolder);
  const folderGroups = [...Map.groupBy(folders, ({ path }) => shapeOf(path)).values()]
    .map((equal) => equal.filter((_, at) => bytesIn(equal.slice(0, at + 1)) > bytesIn(equal.slice(0, at))))
    .filter((members) => members.length > 1);
  // Whether the folders of one group hold every one of the members, under one name.
  const isImplied = (members, paths) =>
    folderGroups.some((group) => {
      const held = paths.filter(({ path }) => group.some((folder) => folder.path === parentOf(path)));
      const byName = Map.groupBy(held, ({ path }) => nameOf(path));
      return [...byName.values()].some((alike) => distinct(alike).length === members.length);
    });
  const groups = [];
  for (const files of Map.groupBy(shown.filter(hasContent), ({ content }) => content).values()) {
    const members = distinct(files);
    if (members.length > 1 && !isImplied(members, files)) groups.push(["file", members[0].size, members]);
  }
  for (const members of folderGroups)
    if (!isImplied(members, members)) groups.push(["folder", bytesIn([members[0]]), members]);
  return groups
    .map(([type, size, members]) => `${type} ${size} ${members.map(({ inode }) => inode).sort()}`)
    .sort();
}

/**
 * The paths of files that have a copy which no listed group shows. This knows no rule for leaving a group out, so
 * it finds a wrong rule that the product and the oracle above have in common.
 */
function untold(entries, takesHidden, listed) {
  const files = entries.filter(
    (file) => hasContent(file) && !file.isLocked && (takesHidden || !isHidden(file.path)),
  );
  const told = listed.flatMap(({ type, paths }) => {
    const tops = paths.map((path) => `w/${path}`);
    const ends = type === "file" ? [""] : below(files, tops[0]).map(({ path }) => path.slice(tops[0].length));
    return ends.map((end) => tops.map((top) => entries.find(({ path }) => path === top + end).inode));
  });
  return [...Map.groupBy(files, ({ content }) => content).values()]
    .map(distinct)
    .filter((equal) => equal.length > 1)
    .filter((equal) => !told.some((inodes) => equal.every(({ inode }) => inodes.includes(inode))))
    .map(([{ path }]) => path);
}

const SCHEDULES = [...Object.values(EXTREMES), ...seededSchedules(6, "copies")];

test.if(IS_ROOT)(
  "--not-in and --duplicates agree with the oracles, on disk and through snapshots",
  () => {
    let runs = 0;
    const seen = new Set();
    const property = fc.property(histories, ([history, hasLocks, takesHidden]) => {
      const { root, entries, unlock } = build(history, hasLocks);
      const lost = uncopied(entries, takesHidden);
      const groups = duplicates(entries, takesHidden);
      for (const group of groups) seen.add(group.split(" ")[0]);
      const inodeOf = (path) => entries.find((entry) => entry.path === `w/${path}`).inode;
      const hidden = takesHidden ? "--all" : "--no-all";
      const check = (env) => {
        const ask = (...args) => dirlog([...args, "--no-log-file"], { cwd: root, env, unprivileged: true });
        ask("w", "--update", "w.snap");
        // The whole of `w` is a place, so the card meets itself there.
        for (const place of ["w", "w.snap"]) {
          const { lines, code, err } = ask("w/card", "--not-in", place, hidden, "--format", "paths");
          expect([place, lines.sort()]).toEqual([place, lost]);
          const hasFailed = hasLocks && (place === "w" || err.includes(" ERROR "));
          expect([code, err]).toEqual([hasFailed ? 1 : lost.length > 0 ? 3 : 0, err]);
        }
        for (const source of [["w"], ["--from", "w.snap"]]) {
          const { lines, code, err } = ask(...source, "--duplicates", hidden, "--format", "jsonl");
          const listed = lines.map((line) => JSON.parse(line));
          expect(untold(entries, takesHidden, listed)).toEqual([]);
          const found = listed.map(({ type, size, paths }) => `${type} ${size} ${paths.map(inodeOf).sort()}`);
          expect([source, found.sort(), code, err]).toEqual([source, groups, hasLocks ? 1 : 0, err]);
        }
      };
      underSchedules(check, [SCHEDULES[runs++ % SCHEDULES.length]]);
      unlock?.();
    });
    fc.assert(property, seeded(10));
    expect([...seen].sort()).toEqual(["file", "folder"]);
  },
  scaled(180_000),
);
