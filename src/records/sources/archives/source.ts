// A tar or a zip as a source. `prepare` reads it in one pass, and the entries then come from memory.
import type { Problem } from "../../../fs/problem.ts";
import type { Input } from "../../../fs/text-file.ts";
import type { AnyAlgorithm } from "../../../hash/algorithms.ts";
import type { HashProgress } from "../../../hash/hasher.ts";
import type { Selection } from "../../../select/selection.ts";
import { FileError } from "../../../text/lines.ts";
import { quoteName } from "../../../text/quote.ts";
import { isCompanion, type SourceEntry } from "../../entry.ts";
import { inGroups, type Work } from "../../groups.ts";
import type { OpenOptions } from "../source.ts";
import { ALL_FACTS, nothingLeftOut, problemWith, type ReadOptions, type Source } from "../source.ts";
import { guessReading, matchReading, type Reading } from "./code-pages.ts";
import { walkMembers } from "./entries.ts";
import type { ArchiveFormat } from "./format.ts";
import { ArchiveInput } from "./input.ts";
import { type Contents, loadArchive } from "./load.ts";
import { ArchiveFault, andOthers } from "./member.ts";
import { type MemberTree, ROOT } from "./member-tree.ts";

/** The path of the innermost folder that holds everything. */
function topOf(tree: MemberTree): string | undefined {
  const { names } = tree;
  const typeAt = (row: number) => (tree.isFolder(names.inodeAt(row)) ? "folder" : "file");
  const isData = (row: number) => !isCompanion({ path: names.nameAt(row), type: typeAt(row) });
  const chain: string[] = [];
  let rows = names.rowsIn(ROOT).filter(isData);
  while (rows.length === 1 && typeAt(rows[0]!) === "folder") {
    chain.push(names.nameAt(rows[0]!));
    rows = names.rowsIn(names.inodeAt(rows[0]!)).filter(isData);
  }
  return chain.join("/") || undefined;
}

/** What a user should know of paths that were not taken just as they stand. */
function* remarksOn({ relocated, clashes }: MemberTree): Generator<string> {
  const [first] = relocated;
  if (first) {
    const [path, written] = first.map((name) => quoteName(name));
    yield `a path is absolute or has "..": ${written} is taken as ${path}${andOthers(relocated.size)}`;
  }
  if (clashes.length > 0) {
    const path = quoteName(clashes[0]!);
    yield `${path} is both a folder and something else, and only the later counts${andOthers(clashes.length)}`;
  }
}

export class ArchiveSource implements Source {
  readonly name: string;
  readonly noun = "archive";
  readonly has = { ...ALL_FACTS, linkTargets: false };
  readonly algorithms = undefined;
  readonly selection: Selection;
  readonly leftOut = nothingLeftOut();
  readonly linkedFolders = new Set<string>();
  top: string | undefined;
  problems: Problem[] = [];
  private readonly input: ArchiveInput;
  /** When the run began that has made its sums. */
  verified: number | undefined;
  legacyNames: Source["legacyNames"];
  private tree: MemberTree | undefined;

  constructor(
    input: Input,
    private readonly format: ArchiveFormat,
    { selection = { all: true } }: OpenOptions,
  ) {
    this.name = input.file;
    this.input = new ArchiveInput(input);
    // The entries always come in alphabetical order, and none of them is on a disk.
    const { sort, reverse, limit, gitignore, oneFileSystem, ...applicable } = selection;
    this.selection = applicable;
  }

  get progress(): HashProgress {
    return this.input;
  }

  get mayBeCached(): boolean {
    return this.input.mayBeCached;
  }

  *prepare(algorithms: AnyAlgorithm[], readOptions?: ReadOptions): Work {
    const contents = yield* loadArchive(this.input, this.format, algorithms, readOptions);
    this.verified = readOptions?.began;
    const { members } = contents.legacy;
    if (members.length === 0) return this.take(contents.tree, contents.warnings);

    const guess = guessReading(members);
    yield* this.takeUnder(guess, contents, "dirlog guesses");
    this.legacyNames = {
      current: () => this.tree!.names.all(),
      match: (others) => this.match(guess, contents, others),
    };
  }

  private *match(guess: Reading, contents: Contents, others: ReadonlySet<string>): Work {
    const reading = yield* matchReading(contents.legacy.members, guess, others);
    if (reading) yield* this.takeUnder(reading, contents, "the other side matches under");
  }

  private *takeUnder(reading: Reading, { tree, legacy, warnings }: Contents, why: string): Work {
    try {
      this.take(yield* legacy.addedTo(tree, reading), warnings.concat(legacy.describe(reading, why) ?? []));
    } catch (error) {
      throw error instanceof ArchiveFault ? new FileError(this.name, undefined, error.message) : error;
    }
  }

  private take(tree: MemberTree, warnings: string[]): void {
    this.tree = tree;
    this.top = topOf(tree);
    this.problems = [...warnings, ...remarksOn(tree)].map((text) => problemWith(this.name, "warning", text));
  }

  entries(): Iterable<SourceEntry[]> {
    return inGroups(walkMembers(this.tree!, this));
  }

  hasFolder(path: string): boolean {
    const tree = this.tree!;
    return [path, path.normalize("NFC"), path.normalize("NFD")].some((form) =>
      tree.isFolder(tree.find(form)),
    );
  }

  isOptional(entry: SourceEntry): boolean {
    return isCompanion(entry);
  }

  close(): void {
    this.input.close();
  }
}
