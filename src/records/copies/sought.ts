// The files that `--not-in` looks for. Each is read only once something of its size has turned up.
import { withRoom } from "../../fs/batch.ts";
import { ContentIndex, type Match } from "../content-index.ts";
import { goodContentOf, haveSameContent, type SourceEntry } from "../entry.ts";
import { EntryList } from "../entry-list.ts";
import type { Work } from "../groups.ts";
import type { Disk } from "../sources/source.ts";
import { HardLinks } from "./hard-links.ts";
import type { FileReader, Read } from "./reader.ts";

/** A file is "tried" from the moment that its reading is asked for, so one that cannot be read is tried only once. */
const State = { unread: 0, tried: 1, found: 2 };

export class SoughtFiles {
  /** How many have no copy so far. */
  left = 0;
  private readonly entries = new EntryList();
  private states = new Uint8Array(0);
  private readonly hardLinks = new HardLinks();
  /** Only the first link to a file is looked for. These say which that is, and which others share its answer. */
  private readonly firstLinks = new Map<number, number>();
  private readonly furtherLinks = new Map<number, number[]>();
  private readonly samples = new Map<number, string>();
  private readonly index = new ContentIndex({
    entryOf: (item) => this.entries.at(item),
    isOpen: (item) => this.states[item] !== State.found,
  });
  /** The sizes of which every file has been tried. */
  private readonly triedSizes = new Set<number | undefined>();

  /** Without a disk, the files come with their sums. */
  constructor(readonly disk: Disk | undefined) {}

  get count(): number {
    return this.entries.length;
  }

  /** `position` is that among the entries of its source. */
  add(entry: SourceEntry, position: number): void {
    const item = this.entries.add(entry);
    const { size } = goodContentOf(entry);
    this.states = withRoom(this.states, item + 1);
    this.states[item] = this.disk && size !== undefined ? State.unread : State.tried;
    this.left++;
    const first = this.hardLinks.add(item, entry, position);
    if (
      first !== undefined &&
      (this.disk || haveSameContent(goodContentOf(this.at(first)), goodContentOf(entry)))
    ) {
      this.firstLinks.set(item, first);
      if (!this.furtherLinks.get(first)?.push(item)) this.furtherLinks.set(first, [item]);
      return;
    }
    if (size !== undefined) this.index.addBySize(item, size);
    this.index.add(item, entry);
  }

  at(item: number): SourceEntry {
    return this.entries.at(item);
  }

  /** Whether a file of this size could be a copy. An undefined size could be any. */
  wants(size: number | undefined): boolean {
    return this.left > 0 && (size === undefined || this.index.hasSize(size));
  }

  /** The files of this size that have no copy so far. */
  withSize(size: number): number[] {
    return this.index.withSize(size);
  }

  isFound(item: number): boolean {
    return this.states[item] === State.found;
  }

  /** Whether the file has its sums, or may still get them. */
  isReadable(item: number): boolean {
    return this.states[item] === State.unread || this.at(item).sums !== undefined;
  }

  sampleOf(item: number): string | undefined {
    return this.samples.get(item);
  }

  /** The reads that would give these files a sample. */
  sampleReads(items: number[]): Read<string>[] {
    return items
      .filter((item) => !this.samples.has(item) && this.isReadable(item))
      .map((item) => {
        const state = this.states[item]!;
        this.states[item] = State.tried;
        const use = (sample: string) => {
          this.samples.set(item, sample);
          this.states[item] = state;
        };
        return { disk: this.disk!, entry: this.at(item), use };
      });
  }

  /** The reads that would give these files their sums. */
  *sumReads(items: Iterable<number>): Generator<Read<SourceEntry>> {
    for (const item of items) {
      if (this.states[item] !== State.unread) continue;
      this.states[item] = State.tried;
      const use = (entry: SourceEntry) => {
        this.entries.set(item, entry);
        this.index.add(item, entry);
      };
      yield { disk: this.disk!, entry: this.at(item), use };
    }
  }

  /** Whether a record's entry of this size must wait for {@link readSizes}. */
  hasUnread(size: number | undefined): boolean {
    return this.disk !== undefined && !this.triedSizes.has(size) && !this.triedSizes.has(undefined);
  }

  /** Gives sums to the files of these sizes that have no copy so far. An undefined size stands for all. */
  *readSizes(sizes: Set<number | undefined>, reader: FileReader): Work {
    const known = [...(sizes.has(undefined) ? this.index.sizes() : (sizes as Set<number>))];
    const unread = known.map((size) =>
      this.withSize(size).filter((item) => this.states[item] === State.unread),
    );
    const bytes = unread.reduce((sum, items, at) => sum + items.length * known[at]!, 0);
    for (const size of sizes) this.triedSizes.add(size);
    yield* reader.hash(this.sumReads(Uint32Array.from(unread.flat()).sort()), bytes);
  }

  /** A file without a copy so far that has this content, among those that have their sums. */
  find(content: SourceEntry): Match | undefined {
    return this.index.find(content);
  }

  /** Whether one of all such files, or of their hard links, passes a test. */
  someWithContent(content: SourceEntry, passes: (entry: SourceEntry) => boolean): boolean {
    const hasPassingLink = ({ item, entry }: Match) =>
      passes(entry) || (this.furtherLinks.get(item) ?? []).some((link) => passes(this.at(link)));
    return this.index.find(content, hasPassingLink) !== undefined;
  }

  /** Takes a file as the copy of all that have its content, and gives their number. */
  markCopied(copy: SourceEntry): number {
    const before = this.left;
    for (let match = this.find(copy); match; match = this.find(copy)) {
      this.states[match.item] = State.found;
      this.left -= 1 + (this.furtherLinks.get(match.item)?.length ?? 0);
    }
    return before - this.left;
  }

  /** In the order of adding. Their `sameAs` counts positions among these entries. */
  *withoutCopy(): Generator<SourceEntry> {
    const positions = new Map<number, number>();
    for (let item = 0, position = 0; item < this.count; item++) {
      const first = this.firstLinks.get(item);
      if (this.isFound(first ?? item)) continue;
      if (this.furtherLinks.has(item)) positions.set(item, position);
      position++;
      const entry = this.at(item);
      if (first !== undefined && this.disk) entry.sums = this.at(first).sums;
      entry.sameAs = first === undefined ? undefined : positions.get(first);
      yield entry;
    }
  }
}
