import { expect } from "bun:test";
import { writeFileSync } from "node:fs";
import { dirlog, shell } from "./run.ts";
import { lines, read, tree } from "./tree.ts";

export const time = "2026-03-01T00:00:00.250Z";
export const file = (text) => ({ text, time });

/** A folder and its snapshot. `edit` runs a script in the folder, and `since` compares. */
export function saved(entries, args = [], backend = undefined) {
  const cwd = tree(entries);
  const snapshot = `${tree()}/s`;
  expect(dirlog(["--save", snapshot, ...args], { cwd, backend }).code).toBe(0);
  const edit = (script) => expect(shell(script, { cwd, env: { S: snapshot } })).toMatchObject({ code: 0 });
  const since = (more = [], options = {}) =>
    dirlog(["--since", snapshot, ...more], { cwd, backend, ...options });
  return { cwd, snapshot, edit, since };
}

/** A script that gives a file other content under the same size and time. */
export const damage = (path) =>
  `t=$(stat -c %y ${path}); printf '\\377' | dd of=${path} conv=notrunc status=none; touch -d "$t" ${path}`;

/** A snapshot's lines after its header, without what depends on when it was saved. */
export const entriesOf = (snapshot) =>
  lines(read(snapshot).replace(/,"(verified|checksum)":"[^"]+"/g, "")).slice(1);

/** Changes a snapshot's text, and turns its checksum off as the manual says. */
export const rewrite = (snapshot, change) =>
  writeFileSync(snapshot, change(read(snapshot)).replace(/"checksum":"\w+"/, '"checksum":null'));
