import { chmodSync } from "node:fs";
import { clockAt } from "./clock.ts";
import { shell } from "./run.ts";
import { count, messages, read, tree } from "./tree.ts";

export const DAY = 86_400_000;

/** Files of one size, each with its own content and its own time in 2020. */
export const oldFiles = (length, pathOf = (at) => `f${at}`) =>
  Object.fromEntries(
    count(length, (at) => [pathOf(at), { text: `${1000 + at}`, time: 1.6e12 + at * 10_007 + 3 }]),
  );

/**
 * The folder `d`, guarded by the snapshot `s` beside it. In a script, `$U` is an update, and `$Q` is one that allows
 * what the manual recommends.
 */
export function guard(entries) {
  const cwd = tree(Object.fromEntries(Object.entries(entries).map(([path, entry]) => [`d/${path}`, entry])));
  chmodSync(`${cwd}/d`, 0o777);
  const start = 'U="$D d --update s"; Q="$U --allow added,changed,moved"';
  const script = (text, options) => shell(`${start}; ${text}`, { cwd, ...options });
  const rows = (command, options) =>
    script(`${command} --format jsonl`, options).lines.map((line) => JSON.parse(line));
  script("$U");
  return {
    cwd,
    script,
    rows,
    damaged: (command = "$U") => rows(command).flatMap((row) => (row.damaged ? row.path : [])),
    warnings: (command, options) => messages(script(command, options).err.replace(/^(?!.* WARN ).*\n/gm, "")),
    snapshot: () => read(`${cwd}/s`),
    /** The options for a run so many days from now. */
    inDays: (days) => ({ env: clockAt(Date.now() + days * DAY) }),
  };
}
