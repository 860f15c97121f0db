// The two things that the benchmark prints: what was measured, and how that stands to the bounds.
import { cpus, release as kernelRelease, type as systemName } from "node:os";
import { BUN } from "../build.ts";
import type { Case, Peer } from "./cases/case.ts";
import { programOf } from "./commands.ts";
import type { FolderName } from "./folders.ts";
import { BUILT, isInstalled, RELEASE_COMMIT } from "./programs.ts";
import { SLOWEST_RATIO } from "./regression.ts";
import type { Figures, Result } from "./run-case.ts";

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

/** The page leaves out the comparisons of dirlog with itself, except those that ask to be shown. */
export function tableRows(result: Result, { isForPage = false } = {}): string {
  const row = (label: string, { milliseconds, megabytes }: Figures, ratio = "") =>
    `| ${label} | ${whole(milliseconds)} | ${whole(megabytes)} | ${ratio} |`;
  const isKept = ({ command, isShown }: Peer) => !isForPage || isShown || programOf(command) !== "dirlog";
  const peers = result.peers
    .filter(({ peer }) => isKept(peer))
    .map((theirs) =>
      row(labelOf(theirs.peer), theirs, theirs.peer.isAllowance ? "" : `${theirs.ratio.toFixed(2)}×`),
    );
  return [row(`**${result.work.name}**`, result), ...peers].join("\n");
}

export interface Verdict {
  kind: "must" | "aim";
  isMet: boolean;
  /** It counts as met only because the noise has hidden the answer. */
  isUnclear?: boolean;
  text: string;
}

export function verdictsOn({ work, megabytes, peers, release }: Result): Verdict[] {
  const { name } = work;
  const verdicts: Verdict[] = [];
  if (release) {
    const { ratio, rounds, outcome } = release;
    const text = `${name}: ${ratio.toFixed(2)}× the release ${RELEASE_COMMIT}, of at most ${SLOWEST_RATIO} (rounds: ${rounds})`;
    verdicts.push({ kind: "must", isMet: outcome !== "slower", isUnclear: outcome === "unclear", text });
  }
  for (const [kind, limit] of [
    ["must", work.mostMegabytes],
    ["aim", work.aimMegabytes],
  ] as const) {
    if (limit === undefined) continue;
    verdicts.push({
      kind,
      isMet: megabytes <= limit,
      text: `${name}: ${whole(megabytes)} MB, of at most ${limit}`,
    });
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

export const verdictLine = ({ kind, isMet, isUnclear, text }: Verdict) =>
  `${kind.padEnd(4)} ${(isUnclear ? "unclear" : isMet ? "met" : "MISSED").padEnd(7)}  ${text}`;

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
    `The figures come from ${cpus().length} cores of ${cpus()[0]?.model.trim()}, on ${systemName()} ${kernelRelease().split(".", 2).join(".")}.`,
    `The versions were Bun ${BUN.version}, ${["hyperfine", ...peers.filter(isInstalled)].map(versionOf).join(", ")}.`,
    ...(absent.length > 0 ? [`Not installed: ${absent.join(", ")}.`] : []),
  ].join(" ");
}
