// The licences of all that a binary holds, taken from the installed packages so that they cannot go stale.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BUN, ROOT } from "../build.ts";

const MODULES = join(ROOT, "node_modules");

const read = (...path: string[]) => readFileSync(join(...path), "utf8");
const manifestOf = (folder: string) => JSON.parse(read(folder, "package.json"));
const section = (title: string, text: string) => `${title}\n${"=".repeat(title.length)}\n\n${text.trim()}\n`;

function dependenciesOf(folder: string): string[] {
  const direct = Object.keys(manifestOf(folder).dependencies ?? {});
  return direct.flatMap((name) => [name, ...dependenciesOf(join(MODULES, name))]);
}

function noticeOf(name: string): string {
  const folder = join(MODULES, name);
  const file = readdirSync(folder).find((entry) => /^licen[sc]e/i.test(entry));
  if (!file) throw new Error(`the package ${name} has no licence file`);
  return section(`${name} ${manifestOf(folder).version}`, read(folder, file));
}

export function thirdPartyNotices(): string {
  const runtime = read(MODULES, "bun-types/docs/project/license.mdx").replace(/^---.*?---/s, "");
  return [
    "The dirlog binary holds the packages below and the Bun runtime. To use a changed runtime, build dirlog\nfrom its source with that Bun.\n",
    ...[...new Set(dependenciesOf(ROOT))].sort().map(noticeOf),
    section(`Bun ${BUN.version}`, runtime),
  ].join("\n");
}
