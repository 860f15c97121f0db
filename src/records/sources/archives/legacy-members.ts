// The members of a zip whose names are in an unknown code page. They wait outside the tree, since the code page
// decides where a name is split, and a comparison may change the choice of it.
import { countOf } from "../../../text/counts.ts";
import { quoteName } from "../../../text/quote.ts";
import { forEach, type Work } from "../../groups.ts";
import { pathUnder, type Reading } from "./code-pages.ts";
import { checkLimit, type LegacyName, type MemberFacts } from "./member.ts";
import type { MemberTree } from "./member-tree.ts";

type Waiting = Omit<MemberFacts, "path"> & LegacyName & { sums: string };

export class LegacyMembers {
  readonly members: Waiting[] = [];
  private pathBytes = 0;

  add({ type, legacyName, target, size, seconds, nanoseconds }: MemberFacts, sums: string): void {
    const { bytes, isFromDos } = legacyName!;
    checkLimit(
      "members",
      this.members.push({ type, bytes, isFromDos, target, size, seconds, nanoseconds, sums }),
    );
    this.pathBytes += bytes.length + target.length;
    checkLimit("allPaths", this.pathBytes);
  }

  /** Gives a copy of the tree that has these members too. */
  *addedTo(others: MemberTree, reading: Reading): Work<MemberTree> {
    const tree = others.copy();
    yield* forEach(this.members, (member) => {
      const path = pathUnder(reading, member);
      tree.add({ ...member, path, type: path.endsWith("/") ? "folder" : member.type }, member.sums);
    });
    return tree;
  }

  /** Says which code page was taken, and why. There is nothing to say of names that keep their bytes. */
  describe(reading: Reading, why: string): string | undefined {
    if (reading.codePage === undefined) return undefined;
    const asBytes = { ...reading, codePage: undefined };
    const decoded = this.members.filter(
      (member) => pathUnder(reading, member) !== pathUnder(asBytes, member),
    );
    if (!decoded[0]) return undefined;
    const [count, example] = [countOf(decoded.length, "name"), quoteName(pathUnder(reading, decoded[0]))];
    return `the zip does not state the code page of ${count}; ${why} ${reading.codePage}, as in ${example}`;
  }
}
