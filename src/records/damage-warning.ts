// The warning for a damaged file: what is wrong with it, on which side, and what that suggests.
import type { Problem } from "../fs/problem.ts";
import { asPattern } from "../select/glob.ts";
import { countOf } from "../text/counts.ts";
import { inQuotes, quoteName } from "../text/quote.ts";
import type { Comparison } from "./compare/comparison.ts";
import type { Damage } from "./compare/findings.ts";
import { hasSameTime } from "./compare/times.ts";
import { goodContentOf, haveSameContent, lastGoodOf, type SourceEntry } from "./entry.ts";
import { notice } from "./sources/source.ts";

function describeHow(file: SourceEntry, version: SourceEntry, { reader }: Comparison): string {
  const { size } = goodContentOf(version);
  const hasTime = hasSameTime(version, file, reader.meter.skew);
  if (!hasTime && version.good && haveSameContent(version, file))
    return "it has content that is known as damage";
  const time = hasTime || version.good ? "the same time" : "a new time, in a copy that has lost its times";
  if (size !== file.size)
    return `it has been cut from ${countOf(size!, "byte")} to ${file.size} under ${time}`;
  return `it has other content under the same size and ${time === "the same time" ? "time" : time}`;
}

/** A failing disk changes no ctime. A program that writes to a file does, also if it puts the mtime back. */
function describeWriter(file: SourceEntry, version: SourceEntry): string | undefined {
  const [ctime, lastGood] = [file.ctime / 1000, lastGoodOf(version)];
  if (lastGood === undefined || !(ctime > lastGood)) return undefined;
  const when = new Date(ctime).toISOString().replace(/T(.{8}).*/, " $1 UTC");
  const advice = `if a program always changes it so, leave it out with -I ${inQuotes(`/${asPattern(file.path)}`)}`;
  return `something wrote to it or changed its attributes at ${when}, after its last good check (${advice})`;
}

/** With a snapshot in the folder's place, either side may be the damaged one. */
function describeSides({ was, now, version, isOnEarlierSide }: Damage, comparison: Comparison): string {
  const [earlier, snapshot] = [quoteName(comparison.before.name), quoteName(comparison.now.name)];
  if (isOnEarlierSide)
    return `in ${earlier}: ${describeHow(was!, version, comparison)} as an earlier version in ${snapshot}`;
  if (!now!.good)
    return `in ${earlier}, which differs from ${snapshot}: ${describeHow(now!, version, comparison)}`;
  const isGood = was && haveSameContent(now!.good, was);
  const other = isGood
    ? "has the good sum"
    : was && haveSameContent(now!, was)
      ? "has the same damage, and not the good sum"
      : isGood === false
        ? "does not have the good sum either"
        : "has no sum to compare with the good one";
  return `in the folder that ${snapshot} records; the file in ${earlier} ${other}`;
}

/** `sequel` says what a save does about it. */
export function damageWarning(damage: Damage, comparison: Comparison, sequel: string | undefined): Problem {
  const { was, now, version, hasMoved } = damage;
  const { before, now: current } = comparison;
  const start = `${quoteName(now!.path)} is damaged`;
  const isEarlierSide =
    current.ledger && !before.ledger && !hasMoved && goodContentOf(version).size === now!.size;
  if (now!.good || damage.isOnEarlierSide || isEarlierSide)
    return notice("EDAMAGED", `${start} ${describeSides(damage, comparison)}`, now!.path);
  const origin = hasMoved
    ? ` that it had as ${quoteName(was!.path)}`
    : version.past
      ? " as an earlier version"
      : "";
  const writer = current.disk && before.ledger && !hasMoved ? describeWriter(now!, version) : undefined;
  const parts = [`${start}: ${describeHow(now!, version, comparison)}${origin}`, writer, sequel];
  return notice("EDAMAGED", parts.filter(Boolean).join("; "), now!.path);
}
