// The portable back end's requests, made by the runtime's own threads. Those cost far less to start than a
// worker, so one worker can keep dozens of requests in flight with them.
import { close, fstat, open, read } from "node:fs";
import { lstat, readdir, readlink, stat } from "node:fs/promises";
import { promisify } from "node:util";
import { bytesToName, systemPath } from "../text/names.ts";
import type { AnyBackend, FolderHandle } from "./backend.ts";
import type { Batch } from "./batch.ts";
import { backend } from "./choose-backend.ts";
import { codeOf } from "./errors.ts";
import { FOLDER_NAMES } from "./platform.ts";
import {
  batchOfEntries,
  batchOfNames,
  fillRow,
  flagsToRead,
  isLookUpFailure,
  pathOfEntry,
  statOf,
  statOfFolder,
} from "./portable.ts";
import type { Stat } from "./stat.ts";

const statPath = (path: string | Buffer, follow: boolean) =>
  follow ? stat(path, { bigint: true }) : lstat(path, { bigint: true });

class AsyncFolder implements FolderHandle<true> {
  constructor(
    private readonly path: string,
    private readonly follow: boolean,
  ) {}

  async read(): Promise<Batch> {
    const { encoding } = FOLDER_NAMES;
    const path = systemPath(this.path);
    if (!this.follow) await this.statSelf();
    try {
      return batchOfEntries(await readdir(path, { encoding, withFileTypes: true }));
    } catch (error) {
      if (!isLookUpFailure(error)) throw error;
      return batchOfNames(await readdir(path, encoding));
    }
  }

  stat(names: Batch, index: number, follow: boolean, table: Float64Array, row: number) {
    return statPath(pathOfEntry(this.path, names, index), follow).then(
      (stats) => void fillRow(stats, table, row),
      codeOf,
    );
  }

  async statSelf(): Promise<Stat> {
    return statOfFolder(await statPath(systemPath(this.path), this.follow));
  }

  async readLink(names: Batch, index: number): Promise<string> {
    return bytesToName(await readlink(pathOfEntry(this.path, names, index), "buffer"));
  }

  close(): void {}
}

/** Linux takes paths of up to 4,096 bytes, and a name may add 1,024. Only the blocking back end reaches further. */
const isNearLimit = (path: string) => Buffer.byteLength(path) > 3000;

const [openFile, statOpen, readFile] = [promisify(open), promisify(fstat), promisify(read)];

export const asyncBackend: AnyBackend = {
  folder: (path, follow) =>
    isNearLimit(path) ? backend().folder(path, follow) : new AsyncFolder(path, follow),
  openFile: (path, follow, direct) =>
    isNearLimit(path)
      ? backend().openFile(path, follow, direct)
      : openFile(systemPath(path), flagsToRead(follow, direct)),
  statOpen: (descriptor) => statOpen(descriptor, { bigint: true }).then(statOf),
  read: (descriptor, buffer, position, length = buffer.length) =>
    readFile(descriptor, buffer, 0, length, position ?? null).then(({ bytesRead }) => bytesRead),
  close: (descriptor) => new Promise<void>((resume) => close(descriptor, () => resume())),
  sleep: (milliseconds) => new Promise<void>((resume) => setTimeout(resume, milliseconds)),
};
