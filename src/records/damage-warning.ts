// The warning for a damaged file: what is wrong with it, on which side, and what that suggests.
import type { Problem } from "../fs/problem.ts";
import { asPattern } from "../select/glob.ts";
import { countOf } from "../text/counts.ts";
import { inQuotes, quoteName } from "../text/quote.ts";
import type { Comparison } from "./compare/comparison.ts";
import type { Damage } from "./compare/findings.ts";
import { hasTimeOf } from "./compare/times.ts";
import { goodContentOf, haveSameContent, lastGoodOf, type SourceEntry } from "./entry.ts";
import { isSameIdentity } from "./sources/identity.ts";
import { notice } from "./sources/source.ts";

/** `whose` says which version the file is held against, unless that is the current one of its own path. */
function describeHow(file: SourceEntry, version: SourceEntry, { reader }: Comparison, whose = ""): string {
  const { size } = goodContentOf(version);
  const hasTime = hasTimeOf(version, file, reader.meter.skew);
  if (!hasTime && version.good && haveSameContent(version, file))
    return "it has content that is known as damage";
  const cut = size !== file.size && `it has been cut from ${countOf(size!, "byte")} to ${file.size}`;
  if (hasTime || version.good)
    return `${cut ? `${cut} under the same time` : "it has other content under the same size and time"}${whose}`;
  return `${cut || `it has other content under the same size${whose}`}; times are ignored, since this copy has lost them, so it may also have been edited`;
}

/** Copying sets a file's ctime, so that time says something only in the recorded folder itself. */
function isRecordedFolder({ before, now }: Comparison): boolean {
  return (
    now.disk !== undefined &&
    before.ledger !== undefined &&
    isSameIdentity(before.identity, now.identity) !== false
  );
}

/** A failing disk changes no ctime. A program that writes to a file does, also if it puts the mtime back. */
function describeWriter(file: SourceEntry, version: SourceEntry): string | undefined {
  const [ctime, lastGood] = [file.ctime / 1000, lastGoodOf(version)];
  if (lastGood === undefined || !(ctime > lastGood)) return undefined;
  const when = new Date(ctime).toISOString().replace(/T(.{8}).*/, " $1 UTC");
  const advice = `if a program always changes it so, leave it out with -I ${inQuotes(`/${asPattern(file.path)}`)}`;
  return `something wrote to it or changed its attributes at ${when}, after its last good check (${advice})`;
}

/** Says what the other side holds of a file that the snapshot in the folder's place knows as damaged. */
function describeOther(other: SourceEntry | undefined, file: SourceEntry): string {
  const isGood = other && haveSameContent(file.good!, other);
  if (isGood === undefined) return "has no sum to compare with the good one";
  if (isGood) return "has the good sum";
  return haveSameContent(file, other!)
    ? "has the same damage, and not the good sum"
    : "does not have the good sum";
}

function describe({ was, now, version, hasMoved, isOnEarlierSide }: Damage, comparison: Comparison): string {
  const { before, now: current } = comparison;
  const [earlier, snapshot] = [quoteName(before.name), quoteName(current.name)];
  const whose = hasMoved
    ? ` that it had as ${quoteName(was!.path)}`
    : version.past
      ? " as an earlier version"
      : "";
  // With a snapshot in the folder's place, either side may be the damaged one.
  if (now!.good)
    return ` in the folder that ${snapshot} records; the file in ${earlier} ${describeOther(was, now!)}`;
  if (isOnEarlierSide) return ` in ${earlier}: ${describeHow(was!, version, comparison, whose)}`;
  const how = describeHow(now!, version, comparison, whose);
  if (current.ledger && !before.ledger && !hasMoved && was!.size === now!.size)
    return ` in ${earlier}: ${how}`;
  const writer = whose === "" && describeWriter(now!, version);
  return writer && isRecordedFolder(comparison) ? `: ${how}; ${writer}` : `: ${how}`;
}

/** `sequel` says what a save does about it. */
export function damageWarning(damage: Damage, comparison: Comparison, sequel: string | undefined): Problem {
  const { path } = damage.now!;
  const message = `${quoteName(path)} is damaged${describe(damage, comparison)}`;
  return notice("EDAMAGED", sequel ? `${message}; ${sequel}` : message, path);
}
