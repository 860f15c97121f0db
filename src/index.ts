export { nameToBytes } from "./fs/names.ts";
export { DirectoryIterator } from "./listing/directory-iterator.ts";
export { createDirectoryListing, type ListingOptions } from "./listing/directory-listing.ts";
export { consoleReporter } from "./logging/console-reporter.ts";
export { type FileReporterOptions, fileReporter } from "./logging/file-reporter.ts";
export type { LineFormat, LogRecord } from "./logging/format.ts";
export { getLogger, type Logger } from "./logging/logger.ts";
export type { Reporter } from "./logging/reporter.ts";
