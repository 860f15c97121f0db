export type { Problem } from "./fs/problem.ts";
export { DirectoryIterator } from "./listing/directory-iterator.ts";
export { createDirectoryListing, type ListingOptions } from "./listing/directory-listing.ts";
export { consoleReporter } from "./logging/console-reporter.ts";
export { type FileReporterOptions, fileReporter } from "./logging/file-reporter.ts";
export type { LineFormat, LogRecord } from "./logging/format.ts";
export { getLogger, type Logger } from "./logging/logger.ts";
export type { Reporter } from "./logging/reporter.ts";
export type { Change } from "./records/compare/change.ts";
export type { DuplicateGroup } from "./records/copies/duplicates.ts";
export {
  type CopyOptions,
  type Duplicates,
  findDuplicates,
  findUncopied,
  type Uncopied,
} from "./records/copies/library.ts";
export {
  type CompareOptions,
  type Comparison,
  compareSnapshot,
  type SaveOptions,
  type SaveResult,
  saveSnapshot,
  streamChanges,
  type UpdateOptions,
  type UpdateResult,
  updateSnapshot,
} from "./records/library.ts";
export { type StatusOptions, snapshotStatus } from "./records/status/library.ts";
export type { SnapshotStatus } from "./records/status/status.ts";
export type { KnownVersion } from "./records/status/versions.ts";
export type { Selection } from "./select/selection.ts";
export { nameToBytes } from "./text/names.ts";
export { type Entry, type WalkOptions, walk } from "./walk/library.ts";
