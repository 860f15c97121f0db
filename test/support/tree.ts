import { spawnSync } from "node:child_process";
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";

export const SCRATCH = process.env.DIRLOG_TEST_SCRATCH;
export const PIPE = Symbol("named pipe");

/** The bytes of a name in which U+DC80 to U+DCFF stand for raw bytes. It shares no code with the product. */
export function bytes(name) {
  if (name.isWellFormed()) return Buffer.from(name);
  const isRaw = (c) => c.length === 1 && c >= "\udc80" && c <= "\udcff";
  return Buffer.concat(
    [...name].map((c) => (isRaw(c) ? Buffer.of(c.charCodeAt(0) - 0xdc00) : Buffer.from(c))),
  );
}

/** Adds entries: "a/b": "text", "folder/": "", name: { link }, name: { text, time } or name: PIPE. */
export function add(root, entries) {
  let lastFolder = Buffer.of();
  for (const [path, entry] of Object.entries(entries)) {
    const full = bytes(`${root}/${path}`);
    const folder = full.subarray(0, full.lastIndexOf("/") + 1);
    if (!folder.equals(lastFolder)) mkdirSync(folder, { recursive: true });
    lastFolder = folder;
    if (entry === PIPE) spawnSync("mkfifo", [`${root}/${path}`]);
    else if (typeof entry.link === "string") symlinkSync(bytes(entry.link), full);
    else if (!path.endsWith("/")) writeFileSync(full, entry.time === undefined ? entry : (entry.text ?? ""));
    if (entry.time !== undefined) utimesSync(full, new Date(entry.time), new Date(entry.time));
  }
  return root;
}

/** A new folder with these entries; a list of names makes empty files. Any user may write to its top. */
export function tree(entries = {}) {
  const root = mkdtempSync(`${SCRATCH}/t`);
  chmodSync(root, 0o777);
  return add(root, Array.isArray(entries) ? Object.fromEntries(entries.map((name) => [name, ""])) : entries);
}

export const read = (path) => readFileSync(bytes(path), "utf8");
export const lines = (text) => (text === "" ? [] : text.replace(/\n$/, "").split("\n"));
export const count = (length, make) => Array.from({ length }, (_, i) => make(i));

/** The messages in a log, without time, level and name. */
export const messages = (text) => lines(text).map((line) => line.replace(/^\S+ \w+ +[^:]+: /, ""));
