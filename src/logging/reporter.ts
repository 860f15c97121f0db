import type { ConsolaReporter } from "consola/core";

/** A consola reporter that may say where it writes, so that no place gets a message twice. */
export interface Reporter extends ConsolaReporter {
  /** Reporters with the same destination count as one. */
  readonly destination?: string | undefined;
  /** Called when the reporter is taken off a logger. */
  close?(): void;
  /** @internal Marks the reporter that a listing attached. A mark survives a second copy of this module. */
  readonly isFolderLog?: boolean;
}

export function sameDestination(a: Reporter, b: Reporter): boolean {
  return a === b || (a.destination !== undefined && a.destination === b.destination);
}
