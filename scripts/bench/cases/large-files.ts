// Reading whole files from storage that is slower than the cache. No program finds anything in the cache here.
import { CHECKS } from "../checks.ts";
import type { Case, Peer } from "./case.ts";

const RCLONE = "rclone hashsum sha256 DIR";
const RHASH = "rhash --sha256 -r DIR";

type Setting = Pick<Case, "name" | "folder" | "storage" | "isShown"> & { rounds?: number };

/** A first sum, which could come from the cache, and a check, which cannot, are held to the same bounds. Only the check is shown. */
function sumsAndCheck({ name, rounds = 2, ...setting }: Setting, ...peers: Peer[]): Case[] {
  const work = (what: string, flags: string, check: Case["check"]): Case => ({
    ...setting,
    name: `${name}, ${what}`,
    command: `dirlog --no-log-file ${flags} DIR`,
    check,
    rounds,
    mostMegabytes: 200,
    peers,
  });
  return [
    { ...work("sums", "-R --format sums", CHECKS.sumLines), isShown: false },
    work("a check", "--since SUMS_SNAPSHOT", CHECKS.noDifference),
  ];
}

// On these mounts a peer's time is almost all waiting, and hardly varies.
export const LARGE_FILES: Case[] = [
  ...sumsAndCheck(
    { name: "2 ms a request, 64 × 8 MiB", folder: "eights", storage: "slow", isShown: true },
    { command: RCLONE, rounds: 1, aim: 0.6 },
  ),
  ...sumsAndCheck(
    { name: "SFTP, 2 ms a request, one of 512 MiB", folder: "single", storage: "sftp", isShown: true },
    { command: RCLONE, rounds: 1, must: 0.6, aim: 0.3 },
  ),
  ...sumsAndCheck(
    { name: "spinning disk, 16 × 16 MiB", folder: "sixteens", storage: "disk", rounds: 1, isShown: true },
    { command: RHASH, rounds: 1, must: 1.2, aim: 1 },
  ),
  ...sumsAndCheck(
    { name: "spinning disk, 1,000 × 64 KiB", folder: "scattered", storage: "disk", rounds: 1, isShown: true },
    { command: RHASH, rounds: 1, must: 0.5, aim: 0.2 },
  ),
];

export const LARGE_LOCAL_FILE: Case[] = sumsAndCheck(
  { name: "local disk, one of 512 MiB", folder: "single", storage: "evicted", rounds: 3, isShown: true },
  { command: RHASH, must: 1 },
  {
    command: "dirlog --no-log-file -R --format sums DIR",
    label: "The sums alone, from the cache",
    storage: "filled",
    check: CHECKS.sumLines,
    aim: 1,
  },
);
