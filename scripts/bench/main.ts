// `bun run bench [TEXT…]` runs the cases whose name or section holds any TEXT. The measurements go to stdout, as
// Markdown tables, and the bounds that they meet or miss go to stderr. It exits 1 if an output is wrong or a bound that must
// hold is missed. docs/performance.md has the method.
import type { Case } from "./cases/case.ts";
import { SECTIONS } from "./cases/index.ts";
import { buildPrograms } from "./commands.ts";
import { describeSetUp, TABLE_HEAD, tableRows, type Verdict, verdictLine, verdictsOn } from "./report.ts";
import { isInstalled, runCase } from "./run-case.ts";
import { STORAGES } from "./storage.ts";

const note = (text: string) => process.stderr.write(`${text}\n`);

function canRun({ name, needs, storage = "warm" }: Case): boolean {
  const obstacle = needs && !isInstalled(needs) ? `it needs ${needs}` : STORAGES[storage].obstacle();
  if (obstacle) note(`Skipping "${name}": ${obstacle}.`);
  return !obstacle;
}

const texts = process.argv.slice(2);
const isAsked = (name: string) => texts.length === 0 || texts.some((text) => name.includes(text));
const asked = SECTIONS.flatMap(({ title, cases }) =>
  cases.filter(({ name }) => isAsked(`${title}: ${name}`)),
);
const lacking = ["hyperfine", "time"].filter((tool) => !isInstalled(tool));
if (lacking.length > 0 || asked.length === 0) {
  note(asked.length > 0 ? `the benchmark needs ${lacking.join(" and ")}` : "no case has that name");
  process.exit(2);
}

buildPrograms();
const cases = asked.filter(canRun);
const verdicts: Verdict[] = [];
for (const section of SECTIONS) {
  const own = section.cases.filter((work) => cases.includes(work));
  if (own.length > 0) console.log(`\n## ${section.title}\n\n${TABLE_HEAD}`);
  for (const work of own) {
    try {
      const result = runCase(work);
      console.log(tableRows(result));
      verdicts.push(...verdictsOn(result));
    } catch (error) {
      verdicts.push({ kind: "must", isMet: false, text: `${work.name}: ${(error as Error).message}` });
    }
  }
}
console.log(`\n${describeSetUp(cases)}\n`);

for (const kind of ["must", "aim"]) {
  for (const verdict of verdicts) if (verdict.kind === kind) note(verdictLine(verdict));
}
if (verdicts.some(({ kind, isMet }) => kind === "must" && !isMet)) process.exitCode = 1;
