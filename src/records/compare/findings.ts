// What a finished comparison has found: its differences for the report, and its verdicts and versions for a save.
import { nameKey, pathKey, type SourceEntry } from "../entry.ts";
import { forEach, type Work } from "../groups.ts";
import type { ChangeKind, Difference } from "./change.ts";
import type { Arrival, Departure, Held, Role } from "./held.ts";
import type { Verdict } from "./judge.ts";
import type { ReadPair } from "./outcome.ts";
import type { Tally } from "./tally.ts";

/** A damaged file, as its difference shows it, with the version that it should hold. */
export interface Damage extends Difference {
  version: SourceEntry;
  /** Whether the damaged file is `was`, and not `now`. */
  isOnEarlierSide: boolean;
  isUnread: boolean;
}

export class Findings {
  /** By their places among the snapshot's past versions, those that have been held as departures. */
  loadedPast = new Map<number, Departure>();
  /** Where each departure in the role "moved" has gone. */
  destinations = new Map<Departure, Arrival>();
  /** With a snapshot in the folder's place, the verdicts that its past versions give on the earlier side. */
  ofEarlierSide = new Map<Arrival, Verdict>();
  /** The changed files that hold an earlier version of themselves. */
  private readonly earlier = new Set<Arrival>();
  /** The past versions that are current again. */
  private readonly revived = new Set<Departure>();

  constructor(private readonly held: Held) {}

  /** Draws the consequences of the verdicts. */
  *settle(tally: Tally): Work {
    const { held } = this;
    const { arrivals, departures, partners, versions, readings } = held;
    yield* forEach(held.present(), (arrival) => {
      const [partner, version, reading] = [partners[arrival]!, versions[arrival]!, readings[arrival]];
      if (held.isDamaged(arrival)) arrivals.state[arrival] = "changed";
      const isChange = arrivals.state[arrival] !== "same";
      const isUnread = reading === "failed" || reading === "busy";
      if (departures.state[partner] === "replaced" && (!isChange || isUnread || version === partner))
        departures.state[partner] = "continued";
      if (!version || isUnread) return;

      const now = arrivals.entry(arrival);
      if (isChange && reading === "done" && now.sums) tally.addVerified(now);
      if (departures.state[version] !== "past") return;
      const was = departures.entry(version);
      const hasFoundDamage = held.isDamaged(arrival) && !was.past!.isReplaced && now.link === undefined;
      if (pathKey(was) === pathKey(now) || hasFoundDamage) this.revived.add(version);
      if (!isChange || held.isDamaged(arrival) || nameKey(was) !== nameKey(now)) return;
      tally.earlier++;
      if (partner) this.earlier.add(arrival);
    });
  }

  /** Counts the files that have been found at a new path, and those on the earlier side that hold a past version. */
  countTraced(tally: Tally): void {
    const { arrivals, partners, readings } = this.held;
    for (const arrival of arrivals.inState("changed", "moved")) {
      if (this.ofEarlierSide.get(arrival)?.state === "sound") tally.earlier++;
      if (partners[arrival]) continue;
      if (readings[arrival] === "trusted") tally.by.trust++;
      else tally.traced++;
    }
  }

  /** The differences of one kind. Removed entries keep the earlier order. */
  *differences(kind: ChangeKind): Generator<Difference> {
    const { arrivals, departures } = this.held;
    if (kind === "removed")
      for (const departure of departures.inState("unmatched"))
        yield { kind, was: departures.entry(departure), now: undefined };
    else for (const arrival of this.inOrder(arrivals.inState(kind))) yield this.differenceOf(arrival, kind);
  }

  *damage(): Generator<Damage> {
    const { held, ofEarlierSide } = this;
    for (const arrival of this.inOrder([...held.arrivals.inState("changed")].filter(this.isDamage))) {
      const isOnEarlierSide = !held.isDamaged(arrival);
      const { version } = isOnEarlierSide ? ofEarlierSide.get(arrival)! : held.verdictOf(arrival);
      yield {
        ...this.differenceOf(arrival, "changed"),
        version: version!,
        isOnEarlierSide,
        isUnread: held.readings[arrival] === "failed",
      };
    }
  }

  /** The current files that a version has been found for, or that have been found damaged. */
  *judged(): Generator<[ReadPair, Verdict]> {
    const { held } = this;
    for (const arrival of held.present())
      if (held.versions[arrival]) yield [held.pairOf(arrival), held.verdictOf(arrival)];
  }

  /** The earlier entries in one of these roles, with their positions, and with the path that a moved one has now. */
  *departures(
    ...roles: Role[]
  ): Generator<{ position: number; was: SourceEntry; movedTo: string | undefined }> {
    const { departures, arrivals } = this.held;
    for (const departure of departures.inState(...roles)) {
      const arrival = this.destinations.get(departure);
      const movedTo = arrival ? arrivals.entry(arrival).path : undefined;
      yield { position: departures.position[departure]!, was: departures.entry(departure), movedTo };
    }
  }

  /** Whether a current file has taken over the past version at this place. */
  isRevived(place: number): boolean {
    return this.revived.size > 0 && this.revived.has(this.loadedPast.get(place) ?? 0);
  }

  private readonly isDamage = (arrival: Arrival) =>
    this.held.isDamaged(arrival) || this.ofEarlierSide.get(arrival)?.state === "damaged";

  private inOrder(arrivals: Iterable<Arrival>): Arrival[] {
    const { position } = this.held.arrivals;
    return [...arrivals].sort((a, b) => position[a]! - position[b]!);
  }

  private differenceOf(arrival: Arrival, kind: ChangeKind): Difference {
    const { arrivals, departures, partners, sources, versions } = this.held;
    const isDamage = this.isDamage(arrival);
    const origin = sources[arrival] || partners[arrival] || (isDamage ? versions[arrival]! : 0);
    const [was, now] = [origin ? departures.entry(origin) : undefined, arrivals.entry(arrival)];
    const hasMoved = kind === "moved" || (sources[arrival] !== 0 && pathKey(was!) !== pathKey(now));
    const isEarlier = !isDamage && (this.earlier.has(arrival) || this.ofEarlierSide.has(arrival));
    return { kind, was, now, hasMoved, isDamage, isEarlier: isEarlier && kind === "changed" };
  }
}
