// Small files on storage whose requests wait: the slow mount, and SFTP.
import { CHECKS, type Check } from "../checks.ts";
import { type Case, FD, type Peer } from "./case.ts";

// A peer's time on the mount is almost all waiting, and hardly varies.
const FIND: Peer = { command: `${FD} -u . DIR`, rounds: 1, must: 0.7, aim: 0.3 };
const RCLONE: Peer = { command: "rclone lsl DIR", rounds: 1, must: 0.5, aim: 0.25 };

const slow = (work: string, flags: string, check: Check, peers: Peer[], start = "dirlog"): Case => ({
  name: `5,000 files, ${work}`,
  folder: "small",
  storage: "slow",
  // The mount is read-only, and so can take no log.
  command: `${start} --no-log-file ${flags} DIR`,
  check,
  rounds: 2,
  mostMegabytes: 200,
  peers,
});

export const SLOW_MOUNT: Case[] = [
  { ...slow("-R", "-R", CHECKS.sections, [FIND]), isShown: true },
  slow("-T", "-T", CHECKS.tree, [FIND]),
  slow("--save", "--save OUT", CHECKS.snapshot, [RCLONE]),
  { ...slow("--since", "--since SNAPSHOT", CHECKS.noDifference, [RCLONE]), isShown: true },
  slow("-Rl", "-Rl", CHECKS.long("4.0K"), [RCLONE]),
  slow("--total-size", "--total-size --bytes", CHECKS.totals, [RCLONE]),
  {
    ...slow("--hash --save", "--hash --save OUT", CHECKS.snapshotWithSums, [
      { ...RCLONE, command: "rclone hashsum sha256 DIR" },
    ]),
    isShown: true,
  },
  slow(
    "--save on the portable back end",
    "--save OUT",
    CHECKS.snapshot,
    [{ ...RCLONE, must: 1, aim: 0.5 }],
    "env DIRLOG_BACKEND=portable dirlog",
  ),
  {
    name: "50,000 files, as the original of a local folder, --cached",
    folder: "original",
    storage: "slow",
    command: "dirlog --no-log-file --cached COPY --since DIR",
    check: CHECKS.noDifference,
    rounds: 1,
    isShown: true,
    peers: [{ command: "rclone check COPY DIR", must: 0.5 }],
  },
];

const overSftp = (work: string, flags: string, check: Check): Case => ({
  ...slow(work, flags, check, [{ command: "rclone hashsum sha256 DIR", rounds: 1, must: 0.75 }]),
  name: `SFTP, 5,000 files of 1 to 60 KB, ${work}`,
  folder: "mixed",
  storage: "sftp",
  rounds: 1,
  isShown: true,
});

export const SMALL_FILES_OVER_SFTP: Case[] = [
  overSftp("sums", "-R --format sums", CHECKS.sumLines),
  overSftp("a check", "--since SUMS_SNAPSHOT", CHECKS.noDifference),
];
