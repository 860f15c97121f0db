// Saving and comparing, on a warm local disk.
import { CHECKS } from "../checks.ts";
import type { Case } from "./case.ts";

const SAVE = { command: "dirlog --save OUT DIR", check: CHECKS.snapshot };
const SINCE = { command: "dirlog --since SNAPSHOT DIR", check: CHECKS.noDifference };
const VERIFY = { command: "dirlog --no-log-file --since SUMS_SNAPSHOT DIR", check: CHECKS.noDifference };
// A log would make the folders differ for diff.
const TWO_FOLDERS_CACHED = "dirlog --no-log-file --cached COPY --since DIR";

export const RECORDS: Case[] = [
  {
    name: "200,000 files, --save",
    isShown: true,
    folder: "tree",
    ...SAVE,
    rounds: 5,
    peers: [{ command: "mtree -c -p DIR", aim: 1 }],
  },
  { name: "200,000 files, --since", folder: "tree", ...SINCE, rounds: 5, peers: [{ ...SAVE, must: 1.3 }] },
  {
    name: "200,000 files, --quick --since with sums",
    folder: "tree",
    command: "dirlog --quick --since SUMS_SNAPSHOT DIR",
    check: CHECKS.noDifference,
    rounds: 5,
    peers: [{ ...SINCE, must: 1.3 }],
  },
  {
    name: "2,000,000 files, --since",
    isShown: true,
    folder: "forest",
    ...SINCE,
    rounds: 1,
    mostMegabytes: 200,
    peers: [{ ...SINCE, folder: "tree", rounds: 3, must: 12 }],
  },
  {
    name: "2,000,000 files, two snapshots",
    folder: "forest",
    command: "dirlog --from SNAPSHOT --since SECOND_SNAPSHOT",
    check: CHECKS.noDifference,
    rounds: 1,
    mostMegabytes: 200,
    peers: [],
  },
  {
    name: "400,000 files in a renamed folder, --quick --since",
    folder: "renamed",
    command: "dirlog --no-log-file --quick --since SNAPSHOT_BEFORE_RENAME DIR",
    exitCode: 3,
    check: CHECKS.allMoved,
    rounds: 1,
    mostMegabytes: 350,
    peers: [],
  },
  {
    name: "50,000 files of 4 KiB, a check from the storage",
    isShown: true,
    folder: "original",
    ...VERIFY,
    rounds: 3,
    mostMegabytes: 200,
    peers: [{ command: "dirlog --no-log-file --cached --since SUMS_SNAPSHOT DIR", must: 2 }],
  },
  {
    name: "50,000 files of 4 KiB, two equal folders, --cached",
    isShown: true,
    folder: "original",
    command: TWO_FOLDERS_CACHED,
    check: CHECKS.noDifference,
    rounds: 3,
    peers: [{ command: "diff -rq COPY DIR", aim: 1.5 }],
  },
  {
    name: "50,000 files of 4 KiB, two equal folders, one from the storage",
    folder: "original",
    command: "dirlog --no-log-file COPY --since DIR",
    check: CHECKS.noDifference,
    rounds: 3,
    mostMegabytes: 200,
    peers: [{ command: TWO_FOLDERS_CACHED, must: 2 }],
  },
];
