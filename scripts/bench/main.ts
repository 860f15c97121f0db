// `bun run bench [TEXT…]` runs the cases whose name or section holds any TEXT. The measurements go to stdout, as
// Markdown tables, and the bounds that they meet or miss go to stderr. It exits 1 if an output is wrong, a bound that must
// hold is missed, or a case is slower than the latest release. docs/performance.md has the method and the flags.
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import type { Case } from "./cases/case.ts";
import { SECTIONS } from "./cases/index.ts";
import { undoRename } from "./folders.ts";
import { keepRows, latestRows, PAGE, pageWith } from "./page.ts";
import { BUILT, buildPrograms, isInstalled, RELEASE } from "./programs.ts";
import { describeSetUp, TABLE_HEAD, tableRows, type Verdict, verdictLine, verdictsOn } from "./report.ts";
import { runCase } from "./run-case.ts";
import { keepSnapshotsOf } from "./snapshots.ts";
import { STORAGES } from "./storage.ts";

const note = (text: string) => process.stderr.write(`${text}\n`);
const secondsSince = (start: number) => Math.round((performance.now() - start) / 1000);

function refuse(reason: string): never {
  note(reason);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      options: { binary: { type: "string" }, page: { type: "boolean" } },
      allowPositionals: true,
    });
  } catch {
    return refuse("usage: bun run bench [--binary FILE] [TEXT…], or bun run bench --page");
  }
}

function canRun({ name, needs, storage = "warm" }: Case): boolean {
  const obstacle = needs && !isInstalled(needs) ? `it needs ${needs}` : STORAGES[storage].obstacle();
  if (obstacle) note(`Skipping "${name}": ${obstacle}.`);
  return !obstacle;
}

function verdictsAfterRunning(work: Case): Verdict[] {
  try {
    const result = runCase(work);
    console.log(tableRows(result));
    keepRows(work.name, tableRows(result, { isForPage: true }));
    return verdictsOn(result);
  } catch (error) {
    keepRows(work.name, undefined);
    return [{ kind: "must", isMet: false, text: `${work.name}: ${(error as Error).message}` }];
  }
}

function runBenchmark(texts: string[], binary: string | undefined): void {
  const isAsked = (name: string) => texts.length === 0 || texts.some((text) => name.includes(text));
  const asked = SECTIONS.flatMap(({ title, cases }) =>
    cases.filter(({ name }) => isAsked(`${title}: ${name}`)),
  );
  if (asked.length === 0) refuse("no case has that name");
  const lacking = ["hyperfine", "time", "git"].filter((tool) => !isInstalled(tool));
  if (lacking.length > 0) refuse(`the benchmark needs ${lacking.join(" and ")}`);
  try {
    buildPrograms(binary);
  } catch (error) {
    refuse((error as Error).message);
  }
  undoRename();
  keepSnapshotsOf(BUILT.dirlog, RELEASE);

  const cases = asked.filter(canRun);
  const verdicts: Verdict[] = [];
  for (const section of SECTIONS) {
    const own = section.cases.filter((work) => cases.includes(work));
    if (own.length > 0) console.log(`\n## ${section.title}\n\n${TABLE_HEAD}`);
    for (const work of own) {
      const start = performance.now();
      const found = verdictsAfterRunning(work);
      for (const verdict of found) note(verdictLine(verdict));
      note(`     ${work.name} took ${secondsSince(start)} s`);
      verdicts.push(...found);
    }
  }
  console.log(`\n${describeSetUp(cases)}\n`);

  const failures = verdicts.filter(({ kind, isMet }) => kind === "must" && !isMet);
  note(`Cases: ${cases.length}. Seconds: ${secondsSince(0)}. Failures: ${failures.length}.`);
  for (const failure of failures) note(verdictLine(failure));
  if (failures.length > 0) process.exitCode = 1;
}

function writePage(): void {
  const rows = latestRows();
  const shown = SECTIONS.flatMap(({ cases }) => cases.filter(({ isShown }) => isShown));
  const lacking = shown.filter(({ name }) => !rows[name]);
  if (lacking.length === shown.length) refuse("there are no figures yet; run the benchmark first");
  writeFileSync(PAGE, pageWith(readFileSync(PAGE, "utf8"), SECTIONS, rows, describeSetUp(shown)));
  for (const { name } of lacking) note(`The page now lacks "${name}", which has failed or has not been run.`);
  if (lacking.length > 0) process.exitCode = 1;
}

const { values, positionals } = readArguments();
if (values.page) writePage();
else runBenchmark(positionals, values.binary);
