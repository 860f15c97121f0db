import { ARCHIVES } from "./archives.ts";
import type { Section } from "./case.ts";
import { LARGE_FILES, LARGE_LOCAL_FILE } from "./large-files.ts";
import { LISTING } from "./listing.ts";
import { RECORDS } from "./records.ts";
import { SUMS } from "./sums.ts";
import { COLD_CACHE, SLOW_MOUNT } from "./waiting.ts";

/** The last cases empty the system's caches, which all others would have to fill again. */
export const SECTIONS: Section[] = [
  { title: "Listing a local disk", cases: LISTING },
  { title: "Saving and comparing", cases: RECORDS },
  { title: "Archives", cases: ARCHIVES },
  { title: "Checksums", cases: SUMS },
  { title: "Small files on slow storage", cases: SLOW_MOUNT },
  { title: "Large files, and a spinning disk", cases: [...LARGE_FILES, ...LARGE_LOCAL_FILE] },
  { title: "Listing with an empty cache", cases: COLD_CACHE },
];
