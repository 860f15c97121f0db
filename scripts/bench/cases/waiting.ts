// Storage on which requests wait: the slow mount, and a local disk with a cold cache.
import { CHECKS, type Check } from "../checks.ts";
import { type Case, others, type Peer } from "./case.ts";

// A peer's time on the mount is almost all waiting, and hardly varies.
const FD = ["fdfind", "fd"].map(
  (fd): Peer => ({ command: `${fd} -u . DIR`, rounds: 1, must: 0.7, aim: 0.3 }),
);
const RCLONE: Peer = { command: "rclone lsl DIR", rounds: 1, must: 0.5, aim: 0.25 };

const slow = (work: string, flags: string, check: Check, peers: Peer[], start = "dirlog"): Case => ({
  name: `5,000 files, ${work}`,
  folder: "small",
  storage: "slow",
  // The mount is read-only, and so can take no log.
  command: `${start} --no-log-file ${flags} DIR`,
  check,
  rounds: 3,
  mostMegabytes: 200,
  peers,
});

const cold = (flags: string, check: Check, peers: Peer[]): Case => ({
  name: `${flags} on 200,000 files`,
  folder: "tree",
  storage: "cold",
  command: `dirlog ${flags} DIR`,
  check,
  rounds: 2,
  peers: [{ command: `dirlog -j 1 ${flags} DIR`, aim: 1 }, ...peers],
});

export const SLOW_MOUNT: Case[] = [
  slow("-R", "-R", CHECKS.sections, FD),
  slow("-T", "-T", CHECKS.tree, FD),
  slow("--save", "--save OUT", CHECKS.snapshot, [RCLONE]),
  slow("--since", "--since SNAPSHOT", CHECKS.noDifference, [RCLONE]),
  slow("-Rl", "-Rl", CHECKS.long("4.0K"), [RCLONE]),
  slow("--total-size", "--total-size --bytes", CHECKS.totals, [RCLONE]),
  slow("--hash --save", "--hash --save OUT", CHECKS.snapshotWithSums, [
    { ...RCLONE, command: "rclone hashsum sha256 DIR" },
  ]),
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
    peers: [{ command: "rclone check COPY DIR", must: 0.5 }],
  },
];

export const COLD_CACHE: Case[] = [
  cold("-R", CHECKS.sections, others("ls -R DIR", "bfs DIR")),
  cold("--total-size --bytes", CHECKS.totals, others("du -s DIR", "gdu -np DIR")),
];
