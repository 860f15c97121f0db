// Checks and measures one case.
import { rmSync } from "node:fs";
import type { Case, Peer } from "./cases/case.ts";
import { BUILT, OUT, prepare, programOf } from "./commands.ts";
import { folderNamed } from "./folders.ts";
import { median, run, timeAndMemoryOf, timeOf } from "./measure.ts";
import { STORAGES, type Storage } from "./storage.ts";

export interface Figures {
  milliseconds: number;
  megabytes: number;
}

export interface Result extends Figures {
  work: Case;
  /** `ratio` is our time divided by the peer's. */
  peers: (Figures & { peer: Peer; ratio: number })[];
}

type Contestant = Pick<Case, "command" | "folder" | "storage" | "exitCode" | "check" | "rounds">;

export const isInstalled = (program: string) => program in BUILT || Bun.which(program) !== null;

/** Checking the largest folders takes long, so a command that several cases share is checked once. */
const checked = new Set<string>();

const storageOf = ({ storage = "warm" }: Contestant): Storage => STORAGES[storage];

function checkOutput(contestant: Contestant, words: string[]): void {
  const { command, folder: which, check, exitCode } = contestant;
  const key = `${contestant.storage} ${which} ${words.join(" ")}`;
  if (!command.includes("dirlog") || checked.has(key)) return;
  const [folder, storage] = [folderNamed(which), storageOf(contestant)];
  const output = storage.during(folder, words[0]!, () => run(words, exitCode));
  check({ folder, argument: storage.pathOf(folder), snapshot: OUT, ...output });
  checked.add(key);
}

/** The commands take turns, so that a machine that changes pace slows all of them alike. */
function measure(contestants: Contestant[]): Figures[] {
  const commands = contestants.map((one) => prepare(one.command, one.folder, storageOf(one)));
  for (const [at, words] of commands.entries()) checkOutput(contestants[at]!, words);
  Bun.gc(true);
  const runOnce = <T>(at: number, meter: (words: string[], exitCode?: number) => T) => {
    const [one, words] = [contestants[at]!, commands[at]!];
    return storageOf(one).during(folderNamed(one.folder), words[0]!, () => meter(words, one.exitCode));
  };

  const first = commands.map((_, at) => runOnce(at, timeAndMemoryOf));
  // The run that checked dirlog's output has filled the cache, and a long case can do without another for that.
  const firstCounts = (one: Contestant) => !storageOf(one).needsWarmUp || one.rounds === 1;
  const times = first.map(({ milliseconds }, at) => (firstCounts(contestants[at]!) ? [milliseconds] : []));
  for (let round = 0; round < contestants[0]!.rounds; round++) {
    for (const [at, { rounds }] of contestants.entries()) {
      if (times[at]!.length < rounds) times[at]!.push(runOnce(at, timeOf));
    }
  }
  return first.map(({ megabytes }, at) => ({ milliseconds: median(times[at]!), megabytes }));
}

export function runCase(work: Case): Result {
  // A save hands on the sums of the snapshot that it replaces, so another case's would change the work.
  rmSync(OUT, { force: true });
  const peers = work.peers.filter(({ command }) => isInstalled(programOf(command)));
  const contestants = [work, ...peers.map((peer) => ({ ...work, ...peer }))];
  const [ours, ...theirs] = measure(contestants) as [Figures, ...Figures[]];
  const allowance = theirs.find((_, at) => peers[at]!.isAllowance)?.milliseconds ?? 0;
  return {
    work,
    ...ours,
    peers: theirs.map((figures, at) => ({
      ...figures,
      peer: peers[at]!,
      ratio: (ours.milliseconds - allowance) / figures.milliseconds,
    })),
  };
}
