// The total size and the number of files below each folder.
import type { Folder, Plan } from "../folder.ts";
import { ByteCount } from "../visit/sizes.ts";

/**
 * A total counts hidden files and all depths, whatever a plan selects. Only what it never opens stays out, and
 * dirlog's own logs, except from the allocated size.
 */
export function planForTotals({
  root,
  exclude,
  gitignore,
  follow,
  oneFileSystem,
  omit,
  allocated,
}: Plan): Plan {
  const plan: Plan = {
    root,
    exclude,
    gitignore,
    follow,
    oneFileSystem,
    all: true,
    sort: "none",
    stats: "needed",
  };
  return {
    ...plan,
    sizesOnly: true,
    skipsMountCycles: true,
    allowsUnreachableLinks: true,
    ...(allocated ? { allocated, others: "all", uncounted: omit } : { omit }),
  };
}

/** Adds up a walk of {@link planForTotals}, for each folder that the plan itself can show. */
export class FolderTotals {
  /** By relative path. They are complete once `end` has been called. */
  readonly bytes = new Map<string, number>();
  readonly files = new Map<string, number>();
  private readonly open: { path: string; size: ByteCount; files: number; isKnown: boolean }[] = [];

  constructor(private readonly plan: Plan) {}

  add({ path, depth, size, unread }: Folder): void {
    this.closeFrom(depth);
    const count = new ByteCount(this.plan);
    if (size) count.absorb(size);
    this.open.push({ path, size: count, files: size?.files ?? 0, isKnown: !unread });
  }

  end(): void {
    this.closeFrom(0);
  }

  private closeFrom(level: number): void {
    const { open } = this;
    while (open.length > level) {
      const { path, size, files, isKnown } = open.pop()!;
      if (isKnown && open.length <= (this.plan.depth ?? Infinity)) {
        this.bytes.set(path, size.bytes);
        this.files.set(path, files);
      }
      const parent = open[open.length - 1];
      if (!parent) return;
      parent.size.absorb(size);
      parent.files += files;
    }
  }
}
