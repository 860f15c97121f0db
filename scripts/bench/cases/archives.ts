// A folder against its own .tar.gz. Both dirlog and tar may read the folder from the cache.
import { CHECKS } from "../checks.ts";
import type { Case } from "./case.ts";

const TAR = "tar -dzf TARBALL -C DIR";
const CHECK = {
  command: "dirlog --no-log-file --cached --since TARBALL DIR",
  check: CHECKS.noDifference,
  needs: "tar",
  mostMegabytes: 200,
};

export const ARCHIVES: Case[] = [
  {
    name: "128 files of 4 MiB, --cached",
    isShown: true,
    folder: "large",
    ...CHECK,
    rounds: 2,
    peers: [{ command: TAR, rounds: 1, must: 1 }],
  },
  {
    name: "50,000 files of 4 KiB, --cached",
    isShown: true,
    folder: "original",
    ...CHECK,
    rounds: 2,
    peers: [{ command: TAR, must: 2 }],
  },
  { name: "200,000 empty members, --cached", folder: "tree", ...CHECK, rounds: 1, peers: [] },
  { name: "one member of 5 GB, --cached", folder: "hollow", ...CHECK, rounds: 1, peers: [] },
];
