// The views for output that shows nothing but names, under any selection and order. They give the same text as
// sections.ts, tree.ts and data.ts, but copy bytes where those make a row and a string for each entry.

import { nameAt } from "../fs/batch.ts";
import { joinPath } from "../fs/paths.ts";
import { headingsFor, quoteName } from "../text/quote.ts";
import { countMore } from "../walk/folder.ts";
import type { Slice } from "../walk/stages/slices.ts";
import { type LineForm, NameLines } from "./name-lines.ts";
import type { Output } from "./output.ts";
import { Style } from "./style.ts";
import { treeLevel } from "./tree.ts";
import { describeMore } from "./units.ts";

export interface NameView {
  add(slice: Slice): void;
  /** Hands the lines so far to the output. */
  flush(): void;
  end(): void;
}

const linesTo = (out: Output, form?: LineForm) => new NameLines((bytes) => out.writeBytes(bytes), form);

function addPaths(lines: NameLines, base: string, { folder, type, list, from, to }: Slice): void {
  if (from === to) return;
  const { path, names, branches } = folder;
  lines.startWith("", joinPath(base, path));
  if (!branches || type !== "folder") lines.names(names, list, from, to);
  else for (let at = from; at < to; at++) if (!branches.has(list[at]!)) lines.names(names, list, at, at + 1);
}

export function namesAsPaths(out: Output, base: string, form: LineForm): NameView {
  const lines = linesTo(out, form);
  return {
    add: (slice) => addPaths(lines, base, slice),
    flush: () => lines.flush(),
    end: () => lines.flush(),
  };
}

/** A section whose lines are held back until the files are out. */
function heldSection(heading: string, form: LineForm): { lines: NameLines; writeTo(out: Output): void } {
  const held: Uint8Array[] = [];
  const lines = new NameLines((bytes) => held.push(Buffer.from(bytes)), form);
  lines.line(heading);
  return {
    lines,
    writeTo(out) {
      lines.flush();
      for (const bytes of held) out.writeBytes(bytes);
    },
  };
}

export function namesInSections(out: Output, base: string, hasOthers: boolean): NameView {
  const form = { end: 0x0a, quotes: true, headings: headingsFor(hasOthers) };
  const files = linesTo(out, form);
  const folders = heldSection("FOLDERS:", form);
  const others = hasOthers ? heldSection("OTHERS:", form) : undefined;
  files.line("FILES:");
  return {
    add(slice) {
      const { folder, type, more } = slice;
      addPaths(type === "file" ? files : type === "folder" ? folders.lines : others!.lines, base, slice);
      if (!more) return;
      const place = folder.path && joinPath(base, folder.path);
      if (more.files > 0) files.line(describeMore(more.files, place));
      if (more.folders > 0) folders.lines.line(describeMore(more.folders, place));
      if (more.others > 0) others!.lines.line(describeMore(more.others, place));
    },
    flush: () => files.flush(),
    end() {
      files.flush();
      folders.writeTo(out);
      others?.writeTo(out);
    },
  };
}

export function namesInTree(out: Output, top: string): NameView {
  const lines = linesTo(out);
  const style = new Style({});
  const levels = [treeLevel("", style)];
  lines.line(quoteName(top));

  const addBranch = (branch: string, slice: Slice, from: number, to: number) => {
    const { names, links } = slice.folder;
    if (from === to) return;
    lines.startWith(branch, "");
    if (!links && !slice.unread) return lines.names(names, slice.list, from, to);
    for (let at = from; at < to; at++) {
      const index = slice.list[at]!;
      const unread = at === slice.to - 1 ? slice.unread : undefined;
      lines.line(branch + quoteName(nameAt(names, index)) + style.annotation(links?.get(index), unread));
    }
  };
  return {
    add(slice) {
      const { folder, type, from, to, isLast, more } = slice;
      const level = levels[folder.depth]!;
      const lastAt = isLast && to > from ? to - 1 : to;
      addBranch(level.middle, slice, from, lastAt);
      addBranch(level.last, slice, lastAt, to);
      if (type === "folder" && to > from) levels[folder.depth + 1] = level.inside(isLast);
      if (more) lines.line(level.last + describeMore(countMore(more)));
    },
    flush: () => lines.flush(),
    end: () => lines.flush(),
  };
}
