// Checksums of large files, on a warm local disk.
import { CHECKS } from "../checks.ts";
import { type Case, others, type Peer } from "./case.ts";

const PROGRAMS = {
  md5: "md5sum",
  sha1: "sha1sum",
  sha512: "sha512sum",
  blake3: "b3sum",
  xxh128: "xxh128sum",
};

const BLAKE3_PEERS: Peer[] = [
  { command: "dirlog --algorithm sha256 --format sums DIR", check: CHECKS.sumsLike("sha256sum"), must: 0.7 },
  { command: "b3sum DIR/*", aim: 2 },
];

export const SUMS: Case[] = [
  {
    name: "128 files of 4 MiB, --hash",
    folder: "large",
    command: "dirlog --hash DIR",
    check: CHECKS.sums,
    rounds: 3,
    isShown: true,
    peers: [
      { command: "sha256sum DIR/*", must: 0.65 },
      { command: "hashdeep -c sha256 -r DIR", aim: 1 },
      { command: "rclone hashsum sha256 DIR", aim: 1 },
      ...others("rhash --sha256 -r DIR"),
    ],
  },
  ...Object.entries(PROGRAMS).map(
    ([algorithm, program]): Case => ({
      name: `128 files of 4 MiB, --algorithm ${algorithm}`,
      folder: "large",
      command: `dirlog --algorithm ${algorithm} --format sums DIR`,
      check: CHECKS.sumsLike(program),
      needs: program,
      rounds: algorithm === "blake3" ? 5 : 2,
      isShown: true,
      peers: algorithm === "blake3" ? BLAKE3_PEERS : others(`${program} DIR/*`),
    }),
  ),
];
