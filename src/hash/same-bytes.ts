// Compares two small files directly. That takes half the requests of hashing both, and hardly any computing.
import { Buffers, lengthBeyond, touchPages } from "../fs/buffers.ts";
import { codeOf } from "../fs/errors.ts";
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

/** If both files hold the same `size` bytes, this gives how many of the two the cache may have answered unasked. */
export function* compareBytes(trees: [TreeReader, TreeReader], job: CompareJob): Steps<number> {
  const { size, deadline } = job;
  if (deadline !== undefined && Date.now() > deadline) return NOT_FOUND_EQUAL;
  const length = lengthBeyond(size);
  const ours = buffers.take();
  const theirs = buffers.take();
  let mayBeCached = 0;
  let side = 0;
  try {
    for (; side < 2; side++) {
      const { opener, window } = trees[side]!;
      const wanted = side === 0 ? job : twinOf(job);
      const buffer = side === 0 ? ours : theirs;
      const ticket = window.nextTicket();
      const direct = wanted.fromStorage || opener.prefersDirect;
      const file = opener.fileOf((yield opener.open(wanted, direct)) as number, direct);
      let hasTurn = false;
      try {
        if (wanted.fromStorage || opener.isAsync)
          opener.examine(file, (yield file.calls.statOpen(file.descriptor)) as Stat, wanted);
        if (file.isDirect) touchPages(buffer, length);
        if (file.mayBeCached) mayBeCached++;
        const turn = window.takeTurn(ticket);
        hasTurn = true;
        if (turn) yield turn;
        while (!window.hasRoom) yield window.room();
        // A read at a position fails on a pipe, should one have taken the file's place.
        const answer = window.track(
          opener.readerOf(file, size).read(file.descriptor, buffer, 0, length),
          length,
        );
        window.endTurn();
        hasTurn = false;
        if ((yield answer) !== size) return NOT_FOUND_EQUAL;
      } finally {
        if (hasTurn) window.endTurn();
        yield closeFile(file);
      }
    }
    return ours.compare(theirs, 0, size, 0, size) === 0 ? mayBeCached : NOT_FOUND_EQUAL;
  } catch (error) {
    if (codeOf(error) === "EINVAL") trees[side]!.opener.noteRefusal();
    return NOT_FOUND_EQUAL;
  } finally {
    buffers.give(ours);
    buffers.give(theirs);
  }
}

function twinOf(job: CompareJob): FileToRead {
  return { path: job.twinPath, isLink: job.isTwinLink, fromStorage: job.isTwinFromStorage };
}
