// Reads a file once for all its hard links.
import { type FileVersion, type Hashed, isSameVersion } from "../hash/hash-file.ts";
import type { FileRequest, Hasher, Reader } from "../hash/hasher.ts";
import { newEntry } from "./entry.ts";
import { EntryList } from "./entry-list.ts";

export interface LinkReader extends Reader {
  /** Requests of one `linkGroup` are for hard links to one file. */
  hash(request: FileRequest, linkGroup?: number): void;
}

export class LinkReads {
  /** For each group whose file has been asked for, the index of its result once there is one. */
  private readonly groups = new Map<number, number | undefined>();
  private readonly results = new EntryList();

  constructor(private readonly hasher: Hasher) {}

  get isEmpty(): boolean {
    return this.results.length === 0;
  }

  hasRead(linkGroup: number | undefined): boolean {
    return linkGroup !== undefined && this.groups.get(linkGroup) !== undefined;
  }

  /** As {@link Hasher.inOrder}. An item can ask for one hard link at most. */
  *inOrder<Item>(groups: Iterable<Item[]>, ask: (item: Item, reader: LinkReader) => void): Generator<Item[]> {
    const waiting = new Map<Item, [FileRequest, number]>();
    let [item, inner] = [] as unknown as [Item, Reader];
    const reader: LinkReader = {
      compare: (first, second, onSame) => inner.compare(first, second, onSame),
      hash: (request, linkGroup) => {
        if (linkGroup === undefined) inner.hash(request);
        else if (this.groups.has(linkGroup)) waiting.set(item, [request, linkGroup]);
        else inner.hash(this.keepingResult(request, linkGroup));
      },
    };
    const askFor = (next: Item, nextReader: Reader) => {
      item = next;
      inner = nextReader;
      ask(item, reader);
    };
    for (const items of this.hasher.inOrder(groups, askFor)) {
      const unanswered: FileRequest[] = [];
      for (const done of waiting.size > 0 ? items : []) {
        const [request, linkGroup] = waiting.get(done) ?? [];
        if (request && !this.answer(request, linkGroup!)) unanswered.push(request);
        waiting.delete(done);
      }
      // The first link could not be read, or the file has changed since.
      if (unanswered.length > 0)
        for (const _ of this.hasher.inOrder([unanswered], (request, own) => own.hash(request))) yield [];
      yield items;
    }
  }

  private keepingResult(request: FileRequest, linkGroup: number): FileRequest {
    this.groups.set(linkGroup, undefined);
    const use = (hashed: Hashed) => {
      this.groups.set(linkGroup, this.results.add({ ...newEntry("file", ""), ...hashed }));
      request.use(hashed);
    };
    return { ...request, use };
  }

  private answer({ version, algorithms, use }: FileRequest, linkGroup: number): boolean {
    if (!this.hasRead(linkGroup)) return false;
    const result = this.results.at(this.groups.get(linkGroup)!);
    const isValid =
      isSameVersion(result as FileVersion, version) && algorithms.every((name) => result.sums![name]);
    if (isValid) use(result as Hashed);
    return isValid;
  }
}
