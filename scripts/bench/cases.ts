import { CHECKS, type Check } from "./checks.ts";
import type { FolderName } from "./folders.ts";

/** In a command, `dirlog` and `empty` are the two programs built here, and DIR and SNAPSHOT are paths. */
export interface Peer {
  command: string;
  /** Default: the folder of the case. */
  folder?: FolderName;
  /** The largest ratio of our time to the peer's that is accepted, and the one that we would like. */
  must?: number;
  aim?: number;
}

export interface Case {
  name: string;
  folder: FolderName;
  command: string;
  check: Check;
  rounds: number;
  mostMegabytes?: number;
  peers: Peer[];
}

const LS = "ls --group-directories-first DIR";
const others = (...commands: string[]) => commands.map((command) => ({ command }));

export const CASES: Case[] = [
  {
    name: "1,000,000 names",
    folder: "million",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 9,
    mostMegabytes: 200,
    peers: [
      { command: LS, must: 0.4 },
      { command: "ls -f DIR", aim: 1.3 },
      { command: "dirlog DIR", folder: "flat", must: 12 },
    ],
  },
  {
    name: "100,000 names",
    folder: "flat",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 21,
    peers: [{ command: LS, must: 0.7, aim: 0.5 }, ...others("exa -1 DIR", "eza -1 DIR", "lsd -1 DIR")],
  },
  {
    name: "100,000 names, a fifth not ASCII",
    folder: "accents",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 31,
    peers: [{ command: "dirlog DIR", folder: "flat", must: 1.6, aim: 1.2 }],
  },
  {
    name: "100,000 names, 200-byte prefix",
    folder: "prefixed",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 11,
    peers: others(LS),
  },
  {
    name: "100,000 names, -l",
    folder: "flat",
    command: "dirlog -l DIR",
    check: CHECKS.long,
    rounds: 21,
    peers: [{ command: "ls -l DIR", must: 0.7, aim: 0.4 }, ...others("exa -l DIR", "eza -l DIR")],
  },
  {
    name: "100,000 hidden names, at info",
    folder: "hidden",
    command: "dirlog --log info DIR",
    check: CHECKS.hiddenLogged,
    rounds: 7,
    peers: others("dirlog DIR"),
  },
  {
    name: "200,000 files, -R",
    folder: "tree",
    command: "dirlog -R DIR",
    check: CHECKS.sections,
    rounds: 41,
    peers: [
      { command: "ls -R DIR", must: 1 },
      { command: "bfs DIR", aim: 1 },
      ...others("fdfind --no-ignore . DIR", "fd --no-ignore . DIR"),
    ],
  },
  {
    name: "200,000 files, -T",
    folder: "tree",
    command: "dirlog -T DIR",
    check: CHECKS.tree,
    rounds: 11,
    peers: [{ command: "tree DIR", must: 0.35, aim: 0.2 }, ...others("exa -T DIR", "eza -T DIR")],
  },
  {
    name: "200,000 files, --save",
    folder: "tree",
    command: "dirlog --save SNAPSHOT DIR",
    check: CHECKS.snapshot,
    rounds: 15,
    peers: [{ command: "mtree -c -p DIR", must: 1, aim: 0.6 }],
  },
  {
    name: "2,000,000 files, --save",
    folder: "forest",
    command: "dirlog --save SNAPSHOT DIR",
    check: CHECKS.snapshot,
    rounds: 3,
    peers: [{ command: "dirlog --save SNAPSHOT DIR", folder: "tree", must: 12 }],
  },
  {
    name: "2,000,000 files, --since",
    folder: "forest",
    command: "dirlog --since SNAPSHOT DIR",
    check: CHECKS.noDifference,
    rounds: 3,
    peers: [{ command: "dirlog --since SNAPSHOT DIR", folder: "tree", must: 12 }],
  },
  {
    name: "2,000,000 files, -R as jsonl",
    folder: "forest",
    command: "dirlog -R --format jsonl DIR",
    check: CHECKS.jsonLines,
    rounds: 3,
    peers: [{ command: "dirlog -R --format jsonl DIR", folder: "tree", must: 12 }],
  },
  {
    name: "128 files of 4 MiB, --hash",
    folder: "large",
    command: "dirlog --hash DIR",
    check: CHECKS.sums,
    rounds: 9,
    peers: [
      { command: "sha256sum DIR/*", must: 0.65 },
      { command: "hashdeep -c sha256 -r DIR", aim: 1 },
      { command: "rclone hashsum sha256 DIR", aim: 1 },
    ],
  },
  {
    name: "100 names",
    folder: "hundred",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 201,
    peers: [{ command: "empty", must: 2, aim: 1.3 }, ...others(LS)],
  },
];
