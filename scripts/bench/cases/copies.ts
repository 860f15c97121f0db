// Finding files by their content: --duplicates and --not-in.
import { CHECKS } from "../checks.ts";
import type { Case, Peer } from "./case.ts";

const JDUPES = "jdupes -rq DIR";
// Without these flags, rmlint would look for other things too, and write a script.
const RMLINT = "rmlint -T df -o fdupes DIR";

const duplicates = (name: string, folder: Case["folder"], peers: Peer[]): Case => ({
  name: `${name}, --duplicates`,
  folder,
  command: "dirlog --no-log-file --duplicates --format jsonl DIR",
  check: CHECKS.duplicates,
  rounds: 3,
  isNew: true,
  isShown: true,
  peers,
});

/** A bound that holds against both peers holds against the faster one. */
function onSlowStorage(name: string, folder: Case["folder"], must: number, aim: number): Case {
  const peers = [JDUPES, RMLINT].map((command) => ({ command, rounds: 1, must, aim }));
  return { ...duplicates(`2 ms a request, ${name}`, folder, peers), storage: "slow", rounds: 2 };
}

const LOCAL_PEERS: Peer[] = [
  { command: RMLINT, must: 1 },
  { command: JDUPES, aim: 1 },
];

const FROM_SNAPSHOT = {
  folder: "fullForest",
  storage: "shelved",
  rounds: 1,
  isNew: true,
  isShown: true,
  peers: [],
} satisfies Partial<Case>;

export const COPIES: Case[] = [
  {
    name: "a snapshot of 2,000,000 files, --duplicates",
    ...FROM_SNAPSHOT,
    command: "dirlog --from SUMS_SNAPSHOT --duplicates --format jsonl",
    check: CHECKS.pairs(200_000),
    mostMegabytes: 300,
    aimMegabytes: 150,
  },
  {
    name: "1,000 files, --not-in that snapshot",
    ...FROM_SNAPSHOT,
    command: "dirlog --no-log-file --not-in SUMS_SNAPSHOT --format paths CARD",
    exitCode: 3,
    check: CHECKS.lostFromCard,
    mostMegabytes: 150,
  },
  onSlowStorage("5,000 files of 1 to 60 KB", "mixed", 0.25, 0.1),
  onSlowStorage("192 files of 4 MiB", "largeCopies", 0.4, 0.2),
  duplicates("warm, 5,000 files of 1 to 60 KB", "mixed", LOCAL_PEERS),
  duplicates("warm, 192 files of 4 MiB", "largeCopies", LOCAL_PEERS),
];
