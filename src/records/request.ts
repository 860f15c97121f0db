import type { Algorithm } from "../hash/algorithms.ts";
import type { Budget } from "../select/budget.ts";
import type { ReportOptions } from "./compare/report.ts";
import type { SourceRequest } from "./sources/open.ts";

/** What one run is asked to do, by the command or by the library. */
export interface RecordRequest extends SourceRequest, Pick<ReportOptions, "allow" | "foldsFolders"> {
  /** Whether a new snapshot gets sums. One that is compared with and saved again keeps them anyway. */
  hash?: boolean | undefined;
  /** Serves where neither `algorithm` nor a record names one. */
  defaultAlgorithm?: Algorithm | undefined;
  quick?: boolean | undefined;
  cached?: boolean | undefined;
  acceptDamage?: boolean | undefined;
  /** Whether `save` is to be updated: compared with if it exists, and saved also if part of the folder is unreadable. */
  isUpdate?: boolean | undefined;
  /** Bounds what an update verifies. */
  budget?: Budget | undefined;
}

/** An option that a record rules out. To the command it is wrong usage. */
export class OptionError extends TypeError {}
