// Keeps the latest rows of each case, and writes those that users choose by into docs/performance.md.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../build.ts";
import type { Section } from "./cases/case.ts";
import { HOME } from "./folders.ts";
import { TABLE_HEAD } from "./report.ts";

export const PAGE = join(ROOT, "docs/performance.md");
const ROWS_FILE = join(HOME, "rows.json");

/** The Markdown rows of each case, by its name. */
export type Rows = Record<string, string>;

export const latestRows = (): Rows =>
  existsSync(ROWS_FILE) ? JSON.parse(readFileSync(ROWS_FILE, "utf8")) : {};

/** Without `rows`, the case has failed, and its earlier rows are forgotten. */
export function keepRows(name: string, rows: string | undefined): void {
  writeFileSync(ROWS_FILE, JSON.stringify({ ...latestRows(), [name]: rows }));
}

function replaceBlock(page: string, name: string, text: string): string {
  const block = new RegExp(`(<!-- ${name}: [^>]*-->\\n).*?(<!-- end of ${name} -->)`, "s");
  if (!block.test(page)) throw new Error(`the page lacks the comments around its ${name}`);
  return page.replace(block, (_, start, end) => `${start}\n${text}\n\n${end}`);
}

/** The page with new tables, and with a new description of the machine. A case without rows is left out. */
export function pageWith(page: string, sections: Section[], rows: Rows, setUp: string): string {
  const tables = sections.flatMap(({ title, introduction, cases }) => {
    const shown = cases.flatMap(({ name, isShown }) => (isShown && rows[name]) || []);
    if (shown.length === 0) return [];
    return [`## ${title}`, introduction ?? [], [TABLE_HEAD, ...shown].join("\n")].flat();
  });
  return replaceBlock(replaceBlock(page, "tables", tables.join("\n\n")), "set-up", setUp);
}
