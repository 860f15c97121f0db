// The two things that the benchmark prints: what was measured, and how that stands to the bounds.
import { cpus } from "node:os";
import { BUN } from "../build.ts";
import type { Case, Peer } from "./cases/case.ts";
import { BUILT, programOf } from "./commands.ts";
import type { FolderName } from "./folders.ts";
import { type Figures, isInstalled, type Result } from "./run-case.ts";

export const TABLE_HEAD = "| Work, and its peers | ms | MB | Our time ÷ theirs |\n|---|--:|--:|--:|";

const FOLDER_TITLES: Partial<Record<FolderName, string>> = {
  flat: "100,000 ASCII names",
  tree: "200,000 files",
};

const whole = (value: number) => Math.round(value).toLocaleString("en");

function labelOf({ command, folder, label }: Peer): string {
  const withoutPaths = command.replace(
    / (-[pC] )?(DIR|COPY|OUT|TARBALL|(SUMS_)?SNAPSHOT|--no-log-file)\S*/g,
    "",
  );
  return label ?? `\`${withoutPaths}\`${folder ? ` on ${FOLDER_TITLES[folder] ?? folder}` : ""}`;
}

export function tableRows(result: Result): string {
  const row = (label: string, { milliseconds, megabytes }: Figures, ratio = "") =>
    `| ${label} | ${whole(milliseconds)} | ${whole(megabytes)} | ${ratio} |`;
  const peers = result.peers.map((theirs) =>
    row(labelOf(theirs.peer), theirs, theirs.peer.isAllowance ? "" : `${theirs.ratio.toFixed(2)}×`),
  );
  return [row(`**${result.work.name}**`, result), ...peers].join("\n");
}

export interface Verdict {
  kind: "must" | "aim";
  isMet: boolean;
  text: string;
}

export function verdictsOn({ work: { name, mostMegabytes }, megabytes, peers }: Result): Verdict[] {
  const verdicts: Verdict[] = [];
  if (mostMegabytes !== undefined) {
    const text = `${name}: ${whole(megabytes)} MB, of at most ${mostMegabytes}`;
    verdicts.push({ kind: "must", isMet: megabytes <= mostMegabytes, text });
  }
  for (const { peer, ratio } of peers) {
    for (const kind of ["must", "aim"] as const) {
      const limit = peer[kind];
      if (limit === undefined) continue;
      const text = `${name}: ${ratio.toFixed(2)}× ${labelOf(peer)}, of at most ${limit}`;
      verdicts.push({ kind, isMet: ratio <= limit, text });
    }
  }
  return verdicts;
}

export const verdictLine = ({ kind, isMet, text }: Verdict) =>
  `${kind.padEnd(4)} ${isMet ? "met   " : "MISSED"}  ${text}`;

function versionOf(program: string): string {
  const { stdout, stderr } = Bun.spawnSync([program, program === "hashdeep" ? "-V" : "--version"]);
  return `${program} ${/\d+(\.\d+)+/.exec(`${stdout}${stderr}`)?.[0] ?? "(no version)"}`;
}

/** The machine, and the versions of the peers in these cases. */
export function describeSetUp(cases: Case[]): string {
  const programs = new Set(cases.flatMap(({ peers }) => peers.map(({ command }) => programOf(command))));
  const peers = [...programs].filter((program) => !(program in BUILT));
  const absent = peers.filter((program) => !isInstalled(program));
  return [
    `${cpus().length} cores of ${cpus()[0]?.model.trim()}, Bun ${BUN.version}.`,
    `${["hyperfine", ...peers.filter(isInstalled)].map(versionOf).join(", ")}.`,
    ...(absent.length > 0 ? [`Not installed: ${absent.join(", ")}.`] : []),
  ].join("\n");
}
