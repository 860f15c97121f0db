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
    folder: "tree",
    ...SAVE,
    rounds: 11,
    peers: [{ command: "mtree -c -p DIR", must: 1, aim: 0.6 }],
  },
  { name: "200,000 files, --since", folder: "tree", ...SINCE, rounds: 11, peers: [{ ...SAVE, must: 1.3 }] },
  {
    name: "200,000 files, --quick --since with sums",
    folder: "tree",
    command: "dirlog --quick --since SUMS_SNAPSHOT DIR",
    check: CHECKS.noDifference,
    rounds: 9,
    peers: [{ ...SINCE, must: 1.3 }],
  },
  {
    name: "2,000,000 files, --save",
    folder: "forest",
    ...SAVE,
    rounds: 2,
    peers: [{ ...SAVE, folder: "tree", must: 12 }],
  },
  {
    name: "2,000,000 files, --since",
    folder: "forest",
    ...SINCE,
    rounds: 2,
    mostMegabytes: 200,
    peers: [
      { ...SAVE, must: 1.3 },
      { ...SINCE, folder: "tree", must: 12 },
    ],
  },
  {
    name: "2,000,000 files, two snapshots",
    folder: "forest",
    command: "dirlog --from SNAPSHOT --since SNAPSHOT2",
    check: CHECKS.noDifference,
    rounds: 1,
    mostMegabytes: 200,
    peers: [],
  },
  {
    name: "2,000,000 files, --update --budget 1%",
    folder: "forest",
    command: "dirlog --no-log-file --update SUMS_SNAPSHOT --budget 1% DIR",
    check: CHECKS.noDifference,
    rounds: 1,
    mostMegabytes: 200,
    peers: [
      {
        ...VERIFY,
        folder: "hundredth",
        label: "Its reading: a check of 20,000 such files",
        isAllowance: true,
      },
      { command: "dirlog --no-log-file --quick --since SUMS_SNAPSHOT --save SUMS_SNAPSHOT DIR", must: 1.5 },
    ],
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
    folder: "original",
    ...VERIFY,
    rounds: 5,
    mostMegabytes: 200,
    peers: [{ command: "dirlog --no-log-file --cached --since SUMS_SNAPSHOT DIR", must: 2 }],
  },
  {
    name: "50,000 files of 4 KiB, two equal folders, --cached",
    folder: "original",
    command: TWO_FOLDERS_CACHED,
    check: CHECKS.noDifference,
    rounds: 7,
    peers: [{ command: "diff -rq COPY DIR", must: 1.5, aim: 1 }],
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
