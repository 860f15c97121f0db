import { ARCHIVES } from "./archives.ts";
import type { Section } from "./case.ts";
import { COPIES } from "./copies.ts";
import { GUARDING } from "./guarding.ts";
import { LARGE_FILES, LARGE_LOCAL_FILE } from "./large-files.ts";
import { LISTING } from "./listing.ts";
import { RECORDS } from "./records.ts";
import { SUMS } from "./sums.ts";
import { SLOW_MOUNT, SMALL_FILES_OVER_SFTP } from "./waiting.ts";

export const SECTIONS: Section[] = [
  {
    title: "Large files, and a spinning disk",
    introduction: "Every program starts with none of these files in the cache.",
    cases: [...LARGE_FILES, ...LARGE_LOCAL_FILE],
  },
  {
    title: "Small files on slow storage",
    introduction:
      "Every request waits 2 ms, as it might on NFS or SMB, and the mount's cache is empty for every program. The files have 4 KiB unless the row gives a size, and 5,000 of them lie in 555 folders.",
    cases: [...SLOW_MOUNT, ...SMALL_FILES_OVER_SFTP],
  },
  {
    title: "Saving and comparing",
    introduction: "The disk is local, and the cache is warm.",
    cases: RECORDS,
  },
  {
    title: "Guarding",
    introduction: "The disk is local, and the cache is warm.",
    cases: GUARDING,
  },
  {
    title: "Finding copies",
    introduction:
      "Copies make up a tenth of the snapshot's files, a fifth of the small files and a third of the large ones.",
    cases: COPIES,
  },
  {
    title: "Archives",
    introduction: "A folder is checked against its own `.tar.gz`, on a warm cache.",
    cases: ARCHIVES,
  },
  {
    title: "Checksums",
    introduction:
      "The cache is warm. dirlog hashes one file on each core, and of the algorithms' own tools only `b3sum` uses more than one.",
    cases: SUMS,
  },
  { title: "Listing a local disk", introduction: "The cache is warm.", cases: LISTING },
];
