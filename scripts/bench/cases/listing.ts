// Listings, on a warm local disk.
import { CHECKS } from "../checks.ts";
import { type Case, others } from "./case.ts";

const LS = "ls --group-directories-first DIR";
const LS_R = { command: "ls -R DIR", must: 1.1 };

export const LISTING: Case[] = [
  {
    name: "1,000,000 names",
    folder: "million",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 9,
    mostMegabytes: 200,
    peers: [
      { command: LS, rounds: 3, must: 0.4 },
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
    peers: [{ command: LS, must: 0.7, aim: 0.5 }],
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
    check: CHECKS.long("0"),
    rounds: 15,
    peers: [{ command: "ls -l DIR", must: 0.7, aim: 0.4 }],
  },
  {
    name: "100,000 hidden names, at info",
    folder: "hidden",
    command: "dirlog --log info DIR",
    check: CHECKS.hiddenLogged,
    rounds: 7,
    peers: [{ command: "dirlog DIR", check: CHECKS.sections }],
  },
  {
    name: "200,000 files, -R",
    folder: "tree",
    command: "dirlog -R DIR",
    check: CHECKS.sections,
    rounds: 21,
    peers: [
      LS_R,
      { command: "bfs DIR", aim: 1 },
      ...["fdfind", "fd"].map((fd) => ({ command: `${fd} --no-ignore . DIR`, rounds: 7 })),
    ],
  },
  {
    name: "200,000 files, -R0",
    folder: "tree",
    command: "dirlog -R0 DIR",
    check: CHECKS.nullPaths,
    rounds: 21,
    peers: [LS_R, { command: "bfs DIR -print0", aim: 1 }],
  },
  {
    name: "200,000 files, -R -g '*7.dat' as paths",
    folder: "tree",
    command: "dirlog -R -g *7.dat --format paths DIR",
    check: CHECKS.pathsEndingIn("7.dat"),
    rounds: 21,
    peers: [LS_R, { command: "bfs DIR -name *7.dat", aim: 1 }],
  },
  {
    name: "200,000 files, -T",
    folder: "tree",
    command: "dirlog -T DIR",
    check: CHECKS.tree,
    rounds: 11,
    peers: [{ command: "tree DIR", must: 0.35, aim: 0.2 }],
  },
  {
    name: "200,000 files, --total-size",
    folder: "tree",
    command: "dirlog --total-size --bytes DIR",
    check: CHECKS.totals,
    rounds: 15,
    peers: [
      { command: "du -s DIR", must: 0.9 },
      { command: "gdu -np DIR", rounds: 5 },
    ],
  },
  {
    name: "2,000,000 files, -R as jsonl",
    folder: "forest",
    command: "dirlog -R --format jsonl DIR",
    check: CHECKS.jsonLines,
    rounds: 1,
    peers: [{ command: "dirlog -R --format jsonl DIR", folder: "tree", must: 12 }],
  },
  {
    name: "100 names",
    folder: "hundred",
    command: "dirlog DIR",
    check: CHECKS.sections,
    rounds: 201,
    peers: [{ command: "empty", label: "An empty Bun program" }, ...others(LS)],
  },
];
