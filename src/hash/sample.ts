// Reads the two ends of a file. Most files of one size that are not equal differ there already.
import { Buffers } from "../fs/buffers.ts";
import { causeOf, codeOf } from "../fs/errors.ts";
import { openDespiteLease } from "../fs/lease.ts";
import type { FileOpener, FileToRead } from "../fs/open-file.ts";
import type { Steps } from "../fs/steps.ts";
import { crc32 } from "./crc32.ts";

const END_BYTES = 16 * 1024;
export const SAMPLE_BYTES = 2 * END_BYTES;

export interface SampleJob extends FileToRead {
  /** The size that the file had when its folder was read. */
  sampledSize: number;
}

const buffers = new Buffers(END_BYTES);

/** Gives a checksum of the sample, or why the file could not be read. */
export function* readSample(
  opener: FileOpener,
  job: SampleJob,
): Steps<number | { code: string; cause: string }> {
  const { backend } = opener;
  const buffer = buffers.take();
  let descriptor: number | undefined;
  try {
    descriptor = yield* openDespiteLease(() => backend.openFile(job.path, job.isLink), backend);
    let checksum = 0;
    for (const start of [0, Math.max(0, job.sampledSize - END_BYTES)]) {
      // A network mount may cut a read short, which must not make equal files seem to differ.
      for (let done = 0, length = 1; done < END_BYTES && length > 0; done += length) {
        length = (yield backend.read(descriptor, buffer, start + done, END_BYTES - done)) as number;
        checksum = crc32(buffer.subarray(0, length), checksum);
      }
    }
    return checksum;
  } catch (error) {
    return { code: codeOf(error), cause: causeOf(error) };
  } finally {
    if (descriptor !== undefined) yield backend.close(descriptor);
    buffers.give(buffer);
  }
}
