// Compares two small files directly. That takes half the requests of hashing both, and hardly any computing.
import { Buffers, lengthBeyond, touchPages } from "../fs/buffers.ts";
import { closeFile, type FileOpener, type FileToRead } from "../fs/open-file.ts";
import type { Stat } from "../fs/stat.ts";
import type { Steps } from "../fs/steps.ts";
import type { ReadWindow } from "./read-window.ts";

/** Larger files are hashed, so that two disks can be read at the same time. */
export const LARGEST_COMPARED_BYTES = 128 * 1024;

/** It is flat, because nested objects take much longer to send to a worker. */
export interface CompareJob extends FileToRead {
  twinPath: string;
  isTwinLink: boolean;
  isTwinFromStorage: boolean;
  /** What both had when their folders were read. */
  size: number;
  deadline: number | undefined;
}

/** After this answer, the caller hashes both, which finds out whether they differ, have changed or cannot be read. */
export const NOT_FOUND_EQUAL = -1;

const buffers = new Buffers(lengthBeyond(LARGEST_COMPARED_BYTES));

/** With these, one thread reads the files of one folder tree. */
export interface TreeReader {
  opener: FileOpener;
  window: ReadWindow;
}

/** Gives 1 if the cache may have answered unasked, 0 if not, and `NOT_FOUND_EQUAL` if the file has another size. */
function* readWhole(
  { opener, window }: TreeReader,
  wanted: FileToRead,
  size: number,
  buffer: Buffer,
): Steps<number> {
  const ticket = window.nextTicket();
  const file = opener.fileOf(yield* opener.open(wanted, wanted.fromStorage), wanted.fromStorage);
  try {
    if (wanted.fromStorage || opener.isAsync)
      opener.examine(file, (yield file.calls.statOpen(file.descriptor)) as Stat, wanted);
    if (file.isDirect) touchPages(buffer, lengthBeyond(size));
    let answer: number | Promise<number>;
    const turn = window.takeTurn(ticket);
    try {
      if (turn) yield turn;
      while (!window.hasRoom) yield window.room();
      // A read at a position fails on a pipe, should one have taken the file's place.
      answer = window.track(opener.backend.read(file.descriptor, buffer, 0, lengthBeyond(size)), size);
    } finally {
      window.endTurn();
    }
    return (yield answer) === size ? Number(file.mayBeCached) : NOT_FOUND_EQUAL;
  } finally {
    yield closeFile(file);
  }
}

/** If both files hold the same `size` bytes, this gives how many of the two the cache may have answered unasked. */
export function* compareBytes(trees: [TreeReader, TreeReader], job: CompareJob): Steps<number> {
  const { size, deadline } = job;
  if (deadline !== undefined && Date.now() > deadline) return NOT_FOUND_EQUAL;
  const twin = { path: job.twinPath, isLink: job.isTwinLink, fromStorage: job.isTwinFromStorage };
  const [ours, theirs] = [buffers.take(), buffers.take()];
  try {
    const first = yield* readWhole(trees[0], job, size, ours);
    const second = first === NOT_FOUND_EQUAL ? first : yield* readWhole(trees[1], twin, size, theirs);
    const isEqual = second !== NOT_FOUND_EQUAL && ours.compare(theirs, 0, size, 0, size) === 0;
    return isEqual ? first + second : NOT_FOUND_EQUAL;
  } catch {
    return NOT_FOUND_EQUAL;
  } finally {
    buffers.give(ours);
    buffers.give(theirs);
  }
}
