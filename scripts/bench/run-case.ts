// Checks and measures one case.
import { linkSync, rmSync } from "node:fs";
import type { Case, Peer } from "./cases/case.ts";
import { cached, OUT, prepare, programOf } from "./commands.ts";
import { folderNamed } from "./folders.ts";
import { median, observe, run, timeOf } from "./measure.ts";
import { BUILT, isInstalled, RELEASE } from "./programs.ts";
import { type Round, type Standing, standingAfter } from "./regression.ts";
import { snapshotOf } from "./snapshots.ts";
import { READ_LOG, STORAGES, type Storage } from "./storage.ts";

export interface Figures {
  milliseconds: number;
  megabytes: number;
}

export interface Result extends Figures {
  work: Case;
  /** `ratio` is our time divided by the peer's. */
  peers: (Figures & { peer: Peer; ratio: number })[];
  /** Absent for work that the latest release cannot do. */
  release?: Standing;
}

type Task = Pick<Case, "command" | "folder" | "storage" | "startsFrom" | "exitCode" | "check" | "rounds">;

const runsDirlog = ({ command }: Task) => command.split(" ").includes("dirlog");
const keyOf = ({ storage, folder, startsFrom, command }: Task) =>
  [storage, folder, startsFrom, command].join();

/** Checking the largest folders takes long, so a task that several cases share is checked once. */
const checked = new Set<string>();
/** The folders whose names and attributes have been read into the cache. */
const walked = new Set<string>();

/** One command of a case, with its measurements so far. */
class Contestant {
  readonly times: number[] = [];
  megabytes = 0;
  private readonly storage: Storage;
  private readonly folder: string;
  private readonly words: string[];
  private readonly earlierSnapshot: string | undefined;
  /** A long task does without a run that only fills the cache. Its first run counts, and is the observed one. */
  private readonly hasWarmUpRun: boolean;

  constructor(
    readonly task: Task,
    private readonly binary = BUILT.dirlog,
  ) {
    const { command, folder, storage = "warm", startsFrom, rounds } = task;
    this.storage = STORAGES[storage];
    this.folder = folderNamed(folder);
    this.words = prepare(command, folder, this.storage, binary);
    this.earlierSnapshot = startsFrom && cached(snapshotOf(binary, folder, startsFrom));
    this.hasWarmUpRun = this.storage.needsWarmUp && rounds > 1;
  }

  get figures(): Figures {
    return { milliseconds: median(this.times), megabytes: this.megabytes };
  }

  warmUp(): void {
    if (this.hasWarmUpRun) this.observeAndCheck();
    else if (this.storage.needsWarmUp && !walked.has(this.folder)) {
      run(["du", "-s", this.folder]);
      walked.add(this.folder);
    }
  }

  runRound(): number {
    const isObserved = this.times.length === 0 && !this.hasWarmUpRun;
    const milliseconds = isObserved ? this.observeAndCheck() : this.runWith(timeOf);
    this.times.push(milliseconds);
    return milliseconds;
  }

  private runWith<T>(meter: (words: string[], exitCode?: number) => T): T {
    rmSync(OUT, { force: true });
    // dirlog replaces a snapshot by renaming a new one over it, so a hard link is as good as a copy.
    if (this.earlierSnapshot) linkSync(this.earlierSnapshot, OUT);
    return this.storage.during(this.folder, () => meter(this.words, this.task.exitCode));
  }

  /** Takes the memory and checks the output of one run, and gives its time. */
  private observeAndCheck(): number {
    const { task, folder } = this;
    const { milliseconds, megabytes, out, err } = this.runWith(observe);
    this.megabytes = megabytes;
    if (runsDirlog(task) && this.binary !== RELEASE && !checked.has(keyOf(task))) {
      const argument = this.storage.pathOf(folder);
      task.check({ folder, argument, snapshot: OUT, readLog: READ_LOG, out: `${out}`, err: `${err}` });
      checked.add(keyOf(task));
      Bun.gc(true);
    }
    return milliseconds;
  }
}

/** The other programs that get only one round. Those take long, and their time hardly varies. */
const measuredOnce = new Map<string, Contestant>();

function contestantFor(task: Task): Contestant {
  if (runsDirlog(task) || task.rounds > 1) return new Contestant(task);
  if (!measuredOnce.has(keyOf(task))) measuredOnce.set(keyOf(task), new Contestant(task));
  return measuredOnce.get(keyOf(task))!;
}

/** The two binaries take turns at going first, since the first may leave the machine in another state. */
function runPair(ours: Contestant, release: Contestant): Round {
  if (release.times.length % 2 === 0) return { ours: ours.runRound(), release: release.runRound() };
  return { release: release.runRound(), ours: ours.runRound() };
}

/** The commands take turns, so that a machine that changes pace slows all of them alike. */
function measure(
  ours: Contestant,
  release: Contestant | undefined,
  peers: Contestant[],
): Standing | undefined {
  const wantsRound = ({ times, task }: Contestant) => times.length < task.rounds;
  for (const contestant of [ours, ...peers].filter(wantsRound)) contestant.warmUp();

  const rounds: Round[] = [];
  const isOpen = () => release !== undefined && standingAfter(rounds).outcome === "open";
  while (isOpen() || [ours, ...peers].some(wantsRound)) {
    if (isOpen()) rounds.push(runPair(ours, release!));
    else if (wantsRound(ours)) ours.runRound();
    for (const peer of peers.filter(wantsRound)) peer.runRound();
  }
  return release && standingAfter(rounds);
}

export function runCase(work: Case): Result {
  const peers = work.peers.filter(({ command }) => isInstalled(programOf(command)));
  const ours = new Contestant(work);
  const theirs = peers.map((peer) => contestantFor({ ...work, ...peer }));
  const release = measure(ours, work.isNew ? undefined : new Contestant(work, RELEASE), theirs);
  const allowance = theirs.find((_, at) => peers[at]!.isAllowance)?.figures.milliseconds ?? 0;
  return {
    work,
    ...ours.figures,
    release,
    peers: theirs.map(({ figures }, at) => ({
      ...figures,
      peer: peers[at]!,
      ratio: (ours.figures.milliseconds - allowance) / figures.milliseconds,
    })),
  };
}
