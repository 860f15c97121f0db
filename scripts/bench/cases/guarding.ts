// The nightly update, and asking how it went.
import { CHECKS } from "../checks.ts";
import type { Case } from "./case.ts";

const update = (...flags: string[]) => ["dirlog --no-log-file --update OUT", ...flags, "DIR"].join(" ");

/** The release keeps no past versions, so it has nothing like this snapshot to carry forward. */
const NIGHT_AFTER_REWRITE = {
  command: update("--budget 1%"),
  startsFrom: "SNAPSHOT_AFTER_REWRITE",
  check: CHECKS.noDifference,
  rounds: 1,
  mostMegabytes: 200,
  isNew: true,
  peers: [],
} satisfies Partial<Case>;

export const GUARDING: Case[] = [
  {
    name: "50,000 files of 4 KiB, a quiet --update",
    folder: "original",
    command: update(),
    startsFrom: "SUMS_SNAPSHOT",
    check: CHECKS.noDifference,
    rounds: 2,
    mostMegabytes: 200,
    peers: [],
  },
  {
    name: "200,000 files, a quiet --update --quick",
    folder: "notes",
    command: update("--quick"),
    startsFrom: "SUMS_SNAPSHOT",
    check: CHECKS.noDifference,
    rounds: 3,
    mostMegabytes: 200,
    peers: [],
  },
  {
    name: "2,000,000 files, --update --budget 1%",
    folder: "forest",
    command: update("--budget 1%"),
    startsFrom: "SUMS_SNAPSHOT",
    check: CHECKS.noDifference,
    rounds: 1,
    mostMegabytes: 200,
    isShown: true,
    peers: [
      {
        command: "dirlog --no-log-file --since SUMS_SNAPSHOT DIR",
        folder: "hundredth",
        label: "Its reading: a check of 20,000 such files",
        isAllowance: true,
      },
      { command: "dirlog --no-log-file --quick --since OUT --save OUT DIR", must: 1.5 },
    ],
  },
  {
    name: "200,000 small files, all rewritten, --update",
    folder: "rewrittenNotes",
    command: update(),
    startsFrom: "SNAPSHOT_BEFORE_REWRITE",
    exitCode: 3,
    check(run) {
      CHECKS.allChanged(run);
      CHECKS.snapshotWithSums(run);
    },
    rounds: 2,
    isShown: true,
    peers: [
      {
        command: update(),
        label: "The first run",
        isShown: true,
        startsFrom: undefined,
        exitCode: 0,
        check: CHECKS.snapshot,
        must: 2,
      },
    ],
  },
  {
    name: "200,000 rewritten files, the quiet night after",
    folder: "rewrittenNotes",
    ...NIGHT_AFTER_REWRITE,
  },
  { name: "2,000,000 rewritten files, the quiet night after", folder: "fullForest", ...NIGHT_AFTER_REWRITE },
  {
    name: "2 ms a request, 5,000 files in a renamed folder, --update --budget 10%",
    folder: "mixed",
    storage: "watched",
    // This level sends the verdict to stderr.
    command: update("--budget 10% --log info"),
    startsFrom: "SNAPSHOT_BEFORE_RENAME",
    exitCode: 3,
    check: CHECKS.tenthVerified,
    rounds: 1,
    peers: [],
  },
  {
    name: "2,000,000 files, --status",
    folder: "fullForest",
    storage: "shelved",
    command: "dirlog --status SUMS_SNAPSHOT --format json",
    // Of each 200 files, 180 have from 20 to 218 bytes, and every tenth has the size of the one before it.
    check: CHECKS.allWell(2_000_000, 238_800_000),
    rounds: 1,
    mostMegabytes: 150,
    isNew: true,
    isShown: true,
    peers: [
      {
        command: "dirlog --from SUMS_SNAPSHOT --since SECOND_SUMS_SNAPSHOT",
        label: "Comparing two such snapshots",
        check: CHECKS.noDifference,
        must: 1,
      },
    ],
  },
];
