/** The sum of one file, as it is being read. */
export interface Digest {
  update(bytes: Uint8Array): unknown;
  digest(encoding: "hex"): string;
}

/** What computes an algorithm's sums. */
export interface Engine {
  /** Must have resolved before `create` is called. */
  load?(): Promise<void>;
  create(): Digest;
  /** For an engine with an addon, whether that addon is in use. This is known after `load`. */
  hasAddon?(): boolean;
}
