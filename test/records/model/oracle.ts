// What the manual promises, held against the truth of a world. It shares no code with the product. Each promise and
// each excuse quotes its place in docs/ledger.md or under "What cannot be decided" in docs/guarantees.md.
import { DAY, isInside, isSound, nameOf, SHARED_TIME } from "./world.ts";

const KEPT = 90 * DAY;
const MANY = 8;
/** Stands for the content of a damaged file that may have rotted further since it was last read. */
const UNREAD = "unread";

const isAlike = (a, b) => a.time === b.time && a.content.length === b.content.length;

export class Oracle {
  constructor(world) {
    this.world = world;
  }

  /** By path, the versions that the snapshot must have as current ones: `{ path, good, time, damage }`. */
  current = new Map();
  /** Those that it must have as past ones. They also have `since`. */
  past = [];
  /** By path, what each file looked like in the last run that could see it. */
  shown = new Map();
  /** All that any run has been shown, each once. */
  seen = new Map();
  /** By path, the contents that edits have replaced. */
  replaced = new Map();
  /** The paths at which a mass change has replaced a young version. */
  promised = new Set();
  /** "Damage from before a file's first sum is not seen", so these rotten contents may count as good. */
  takenForGood = new Set();
  /** The good contents of those files. */
  spoiledLines = new Set();
  /** The names under which that has happened to an emptied file. */
  emptyNames = new Set();
  /** Sound contents that a stated limit lets look like damage. */
  excused = new Set();
  /** How often each promise has been put to the test. */
  tested = { inPlace: 0, moved: 0, earlier: 0, known: 0, lostTimes: 0, links: 0, restored: 0, unrestored: 0 };

  /** `night` has `kind` and `time`. `result` has the report's `rows`, the `warnings`, and `holds(content)`. */
  check(night, result) {
    const { world } = this;
    const files = [...world.files].map(([path, file]) => ({ ...file, path, inode: file }));
    const readable = files.filter(({ path }) => world.isReadable(path));
    const rows = new Map(result.rows.flatMap((row) => (row.change === "removed" ? [] : [[row.path, row]])));
    const tonight = {
      ...night,
      world,
      files,
      readable,
      isDamaged: (path) => rows.get(path)?.damaged === true,
    };
    this.past = this.past.filter(({ since }) => world.now - since <= KEPT);
    tonight.isMassChange = result.warnings.some((text) => text.includes("have changed in one run"));
    this.lookAtTimes(tonight);
    this.findExcuses(tonight);
    for (const row of rows.values()) if (!world.files.has(row.path) && row.damaged) fail("is not there", row);
    for (const file of readable) {
      file.promise = isSound(file) ? undefined : this.promiseFor(file, tonight);
      if (isSound(file)) this.checkSound(file, rows.get(file.path), result);
      else if (file.promise && this.mustBeRead(file, tonight)) {
        this.tested[file.promise]++;
        if (!tonight.isDamaged(file.path)) fail(`is rotten (${file.promise}), and not reported`, file);
      }
    }
    this.learn(tonight);
    for (const version of [...this.current.values(), ...this.past])
      if (!result.holds(version.good)) fail("has lost its good sum", version);
  }

  hasChanged = (file) => !this.shown.has(file.path) || !isAlike(this.shown.get(file.path), file);

  /** "Where most recorded files, and at least eight, have their old content under new times". */
  lookAtTimes(tonight) {
    const sure = tonight.readable.filter(({ path, content, time }) => {
      const version = this.current.get(path);
      return version?.good === content && version.time !== time;
    });
    tonight.hasLostTimes = sure.length >= MANY && sure.length > this.shown.size / 2;
    const contents = new Set([...this.seen.values()].map(({ content }) => content));
    tonight.arrivals = tonight.readable.filter(
      (file) =>
        this.hasChanged(file) ||
        this.shown.get(file.path).content !== file.content ||
        this.shown.get(file.path).isUnsure,
    );
    tonight.mayHaveLostTimes = tonight.arrivals.filter(({ content }) => contents.has(content)).length >= MANY;
  }

  findExcuses(tonight) {
    const { arrivals, mayHaveLostTimes } = tonight;
    const seen = [...this.seen.values()];
    const isCommon = [...this.current.values()].filter(({ time }) => time === SHARED_TIME).length >= MANY + 1;
    for (const arrival of arrivals) {
      // A rotten file may be taken for another too, and then its own good content does not end the damage.
      const file = { ...arrival, content: arrival.good };
      const version = this.current.get(file.path);
      if (version?.good === file.content) continue;
      const top = file.path.split("/")[0];
      const hasNeighbours = arrivals.some(({ path }) => path !== file.path && isInside(path, top));
      const mayBeTakenFor = (other) => {
        if (
          nameOf(other.path) !== nameOf(file.path) ||
          (other.good.length !== file.content.length && arrival.content !== "")
        )
          return false;
        if (
          other.content === file.content ||
          (other.good === file.good && !this.takenForGood.has(other.content))
        )
          return false;
        // "An edit that keeps a file's size looks like damage in a copy that has lost its times."
        if (other.time !== file.time) return mayHaveLostTimes;
        // "So does an unrelated file with the name, size and distinctive time of a version."
        return other.path === file.path || file.time !== SHARED_TIME || !isCommon || hasNeighbours;
      };
      if (seen.some(mayBeTakenFor)) this.excused.add(file.content);
    }
  }

  checkSound(file, row, { rows, warnings, isUpdate }) {
    if (this.excused.has(file.content)) return;
    if (row?.damaged) fail("is sound, and accused", file);
    const version = this.current.get(file.path);
    if (!version || version.good === file.content) return;
    const isEarlier = this.past.some(
      ({ path, good, time }) => path === file.path && good === file.content && time === file.time,
    );
    if (isEarlier && row?.change === "changed" && ++this.tested.restored && !row.earlier)
      fail("holds an earlier version, and is not marked", file);
    // A damaged file that is reported at another path has moved, and has not been replaced.
    const hasMoved = rows.some((other) => other.damaged && other.from === file.path);
    if (!isUpdate || version.damage === undefined || row?.change !== "changed" || hasMoved) return;
    this.tested.unrestored++;
    if (!warnings.some((text) => text.includes(`${file.path} was damaged and has been replaced`)))
      fail("has replaced a damaged file without a warning", file);
  }

  /** Why a rotten file must be found once it is read, if it must. */
  promiseFor(file, { world, hasLostTimes }) {
    if (this.takenForGood.has(file.content) && file.content !== "") return undefined;
    // All emptied files have the same content, which "then counts as good" under that name.
    if (file.content === "" && this.emptyNames.has(nameOf(file.path))) return undefined;
    const own = this.current.get(file.path);
    if (own?.good === file.good && own.time === file.time)
      return own.damage === file.content ? "known" : "inPlace";
    if (own?.good === file.good && hasLostTimes && file.content !== "") return "lostTimes";
    const versions = [...this.current.values(), ...this.past];
    if (file.content !== "" && versions.some(({ damage }) => damage === file.content)) return "known";
    const hasLeft = ({ since, path, good }) => {
      const there = world.files.get(path);
      if (since !== undefined || !world.isReadable(path)) return since !== undefined;
      return !there || (there.content !== good && this.hasChanged({ ...there, path }));
    };
    const namesakes = versions.filter(
      (version) =>
        version.good === file.good &&
        version.time === file.time &&
        nameOf(version.path) === nameOf(file.path) &&
        hasLeft(version),
    );
    if (namesakes.some(({ path }) => path === file.path)) return "earlier";
    // "Rule 3 applies only if its time is distinctive": fewer than eight recorded files have it.
    const isRare = [...this.seen.values()].filter(({ time }) => time === file.time).length < MANY;
    return namesakes.length > 0 && isRare && file.time !== SHARED_TIME ? "moved" : undefined;
  }

  mustBeRead(file, { kind, readable, isDamaged }) {
    const own = this.current.get(file.path);
    if (kind === "full" || (own?.damage !== undefined && own.good === file.good && own.time === file.time))
      return true;
    // Under a budget, a file that has moved "keeps its sum and its place in the queue".
    const mayHaveInherited = !own && (kind === "budget" || this.shown.get(file.path)?.isUnsure);
    if (this.hasChanged(file) && !mayHaveInherited) return true;
    const isNamedFirst = (other) =>
      other.inode === file.inode &&
      isDamaged(other.path) &&
      this.current.has(other.path) &&
      this.current.get(other.path).damage === undefined;
    return file.promise === "inPlace" && readable.some(isNamedFirst) && ++this.tested.links;
  }

  /** Notes what the snapshot must hold after this run. */
  learn(tonight) {
    const { world, kind, readable, isDamaged, time, arrivals, isMassChange } = tonight;
    const [next, seen] = [new Map(), [...this.seen.values()]];
    for (const file of readable) {
      const { path, good, content } = file;
      const own = this.current.get(path);
      const shown = this.shown.get(path);
      const mayBeTrusted =
        kind !== "full" &&
        (!this.hasChanged(file) || (kind === "budget" && !shown) || (!own && shown?.isUnsure));
      const isOwn = own?.good === good && own.time === file.time;
      // Files of one name, size and time can be told apart only by reading them.
      const isTwin = (other) =>
        other.good !== good && other.time === file.time && nameOf(other.path) === nameOf(path);
      const hasTwin = !isOwn && (this.spoiledLines.has(good) || seen.some(isTwin));
      const firstTime = own?.good === good ? own.firstTime : file.time;
      const version = { path, good, time: file.time, born: file.born, firstTime };
      if (isDamaged(path)) {
        if (isOwn && own.damage !== undefined && mayBeTrusted)
          next.set(path, own.damage === content ? own : { ...own, damage: UNREAD });
        else if (file.promise && (isOwn || (file.promise !== "known" && !hasTwin)))
          next.set(path, {
            ...version,
            damage: mayBeTrusted && !isOwn ? UNREAD : content,
          });
      } else if (isOwn && (mayBeTrusted || isSound(file))) next.set(path, { ...own, damage: undefined });
      else if (isSound(file) && (!mayBeTrusted || (this.hasChanged(file) && !hasTwin)))
        next.set(path, version);
      if (!isSound(file) && !isDamaged(path) && !next.has(path)) {
        this.takenForGood.add(content);
        this.spoiledLines.add(good);
        if (content === "") this.emptyNames.add(nameOf(path));
      }
      file.isUnsure = !next.has(path) && mayBeTrusted;
    }

    // Under a budget, a file can be seen to have moved without being read.
    const heirs = [...arrivals, ...tonight.files.filter(({ path }) => !world.isReadable(path))];
    this.past = this.past.filter((version) => !this.isRevived(version, readable, isDamaged));
    for (const [path, shown] of this.shown) {
      const version = this.current.get(path);
      const file = readable.find((each) => each.path === path);
      if (world.isInLockedFolder(path) || (world.files.has(path) && !file)) {
        if (version) next.set(path, version);
        continue;
      }
      if (version && next.get(path)?.good === version.good) continue;
      if (file && (version || file.content !== shown.content || shown.isUnsure))
        this.noteEdit(path, version, isMassChange);
      // "A file that has moved takes its version along." One that may have been trusted has not been seen to leave.
      const isTakenOver =
        !version || file?.isUnsure || (file && isDamaged(path)) || this.hasHeir(version, heirs, isDamaged);
      if (!isTakenOver) this.past.push({ ...version, since: time, isReplaced: file !== undefined });
      if (!file) this.shown.delete(path);
    }
    this.current = next;
    for (const file of tonight.files) {
      if (world.isInLockedFolder(file.path)) continue;
      const key = `${file.path}/${file.time}/${file.content}/${file.good}`;
      this.seen.set(key, file);
      if (world.isReadable(file.path)) this.shown.set(file.path, file);
      else
        this.shown.set(file.path, {
          ...(this.shown.get(file.path) ?? { ...file, time: Number.NaN }),
          isUnsure: true,
        });
    }
  }

  hasHeir(version, arrivals, isDamaged) {
    return arrivals.some(
      (file) =>
        file.path !== version.path &&
        ((file.time === version.time && nameOf(file.path) === nameOf(version.path)) ||
          (isDamaged(file.path) &&
            (file.good === version.good || nameOf(file.path) === nameOf(version.path)))),
    );
  }

  isRevived(version, readable, isDamaged) {
    return readable.some(
      (file) =>
        (file.path === version.path && (file.good === version.good || isDamaged(file.path))) ||
        (!version.isReplaced &&
          isDamaged(file.path) &&
          (file.good === version.good || nameOf(file.path) === nameOf(version.path))),
    );
  }

  /** "A path keeps at most two replaced versions: the latest, and the one that had stood longest." */
  noteEdit(path, version, isMassChange) {
    const edits = [...(this.replaced.get(path) ?? []), version];
    this.replaced.set(path, edits);
    // A version from the world's start has stood for years, and any other for months at most.
    const isOld = (each) => each.born < Date.UTC(2025, 0);
    // "A version that a mass change has replaced comes before one that only stood longer."
    if (isMassChange && !(version && isOld(version))) this.promised.add(path);
    const hasOneOld = !this.promised.has(path) && edits.filter((each) => !each || isOld(each)).length === 1;
    // "A version has stood since its modification time", so a copy of old content with a new time may be young.
    const hasStoodLong = (each) =>
      isOld(each) && isOld({ born: each.firstTime }) && each.born !== SHARED_TIME;
    if (edits.length > 2)
      this.past = this.past.filter(
        (each) => each.path !== path || !each.isReplaced || (hasOneOld && hasStoodLong(each)),
      );
  }
}

function fail(what, { path, content, good }) {
  throw new Error(`${path} ${what} (content ${JSON.stringify(content)}, good ${good})`);
}
