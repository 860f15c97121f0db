// A folder through many nights, and the truth about its files. They have few names and sizes, and some share their
// times, so that they are easy to confuse.
const NAMES = ["a", "b", "c", "d", "é"];
const FOLDERS = ["w", "x", "y", "z", "x/in", "y/in"];
export const DAY = 86_400_000;
/** The time that a package manager gives all its files. */
export const SHARED_TIME = Date.UTC(1985, 9, 26, 8, 15);

export const nameOf = (path) => path.slice(path.lastIndexOf("/") + 1);
export const isInside = (path, folder) => path.startsWith(`${folder}/`);
export const isSound = (file) => file.content === file.good;

export function randomFrom(seed) {
  let state = seed >>> 0;
  return (below) => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % below;
  };
}

/** A file is `{ content, good, time, born, ctime }`. Hard links are several paths with the same object. */
export class World {
  files = new Map();
  /** The paths that cannot be read tonight. */
  locked = [];
  now = Date.UTC(2027, 0, 1, 3);
  away = [];
  backups = [];
  ticks = 0;

  constructor(random) {
    this.random = random;
    const today = this.now;
    this.now -= 2000 * DAY;
    for (let at = 0; at < 12; at++) this.add();
    if (random(3) === 0) {
      for (let at = 0; at < 9; at++) this.files.set(`lib/${at}`, this.newFile(SHARED_TIME));
      this.install();
    }
    this.now = today;
  }

  oneOf = (list) => list[this.random(list.length)];
  /** Single events leave the package in `lib` alone, so that its time stays common. */
  anyPath = () => this.oneOf([...this.files.keys()].filter((path) => !isInside(path, "lib")));
  anyFolder = () => FOLDERS[this.random(4)];
  newPath = (name = this.oneOf(NAMES)) => `${this.oneOf(FOLDERS)}/${name}`;
  inside = (folder) => [...this.files].filter(([path]) => isInside(path, folder));
  newTime = () => this.now - DAY / 2 + ++this.ticks * 3010 + 7;
  copyOf = (file, time = file.time) => ({ ...file, time, ctime: ++this.ticks });

  newFile(time = this.newTime()) {
    const content = String(++this.ticks).padStart(this.random(5) ? 8 : 9, "0");
    return { content, good: content, time, born: time, ctime: this.ticks };
  }

  put(path, file) {
    if (!this.files.has(path)) this.files.set(path, file);
    return path;
  }

  add = () => this.put(this.newPath(), this.newFile());
  install = () => this.put(this.newPath(), this.newFile(SHARED_TIME));

  /** A package goes, and another brings a file of the same name. */
  upgrade() {
    const [path] =
      this.oneOf(
        [...this.files].filter(([path, { time }]) => time === SHARED_TIME && !isInside(path, "lib")),
      ) ?? [];
    return path
      ? [this.remove(path), this.put(`f${++this.ticks}/${nameOf(path)}`, this.newFile(SHARED_TIME))]
      : this.install();
  }

  /** A script writes one name into several folders within one tick of the clock. */
  script() {
    const [name, time] = [this.oneOf(NAMES), this.newTime()];
    return [0, 1, 2].map(() => this.put(this.newPath(name), this.newFile(time)));
  }

  edit(path = this.anyPath()) {
    Object.assign(this.files.get(path), this.newFile());
    return path;
  }

  touch(path = this.anyPath()) {
    Object.assign(this.files.get(path), { time: this.newTime(), ctime: ++this.ticks });
    return path;
  }

  remove(path = this.anyPath()) {
    if (this.files.size - this.inside("lib").length > 4) this.files.delete(path);
    return path;
  }

  spoil(file) {
    file.content = this.random(5) ? `X${String(++this.ticks).padStart(file.good.length - 1, "0")}` : "";
  }

  rot(path = this.anyPath()) {
    this.spoil(this.files.get(path));
    return path;
  }

  repair(path = this.anyPath()) {
    const file = this.files.get(path);
    Object.assign(file, { content: file.good, ctime: ++this.ticks });
    return path;
  }

  /** It replaces what is there, as `mv` does. */
  moveTo(from, to) {
    const file = this.files.get(from);
    if (this.files.has(to) && (this.files.size < 16 || this.random(3))) return undefined;
    this.files.delete(from);
    this.files.set(to, file);
    return [from, to];
  }

  rename = () => this.moveTo(this.anyPath(), this.newPath());
  move = (path = this.anyPath()) => this.moveTo(path, this.newPath(nameOf(path)));

  swap(a = this.anyPath(), b = this.anyPath()) {
    const [first, second] = [this.files.get(a), this.files.get(b)];
    this.files.set(a, second).set(b, first);
    return [a, b];
  }

  copy(path = this.anyPath()) {
    const file = this.files.get(path);
    const to = this.newPath(this.random(2) ? nameOf(path) : undefined);
    return [path, this.put(to, this.copyOf(file, this.random(3) ? file.time : this.newTime()))];
  }

  link = (path = this.anyPath()) => [path, this.put(this.newPath(), this.files.get(path))];

  /** Puts what lies in one folder into another one that is not there yet. */
  transfer(from, to, change, keepsOriginal) {
    if (this.inside(to).length > 0 || (keepsOriginal && this.files.size > 24)) return undefined;
    for (const [path, file] of this.inside(from)) {
      if (!keepsOriginal) this.files.delete(path);
      this.files.set(to + path.slice(from.length), change(file));
    }
    return [from, to];
  }

  freeFolder = () => (this.random(2) ? this.anyFolder() : `f${++this.ticks}`);
  renameFolder = (from = this.anyFolder(), to = this.freeFolder()) =>
    this.transfer(from, to, (file) => file, false);
  copyFolder = () => this.transfer(this.anyFolder(), this.freeFolder(), (file) => this.copyOf(file), true);
  linkFolder = () => this.transfer(this.anyFolder(), this.freeFolder(), (file) => file, true);

  /** As `mv current old; mv new current` does. */
  rotate(current = this.anyFolder()) {
    return [this.renameFolder(current, `f${++this.ticks}`), this.renameFolder(this.anyFolder(), current)];
  }

  vanish(folder = this.anyFolder()) {
    const inside = this.inside(folder);
    if (this.files.size - this.inside("lib").length - inside.length < 4) return undefined;
    for (const [path] of inside) this.files.delete(path);
    this.away.push({ folder, inside });
    return folder;
  }

  /** A folder whose place has been taken comes back under another name. It may have rotted meanwhile. */
  return() {
    const { folder, inside } = this.away.shift() ?? { inside: [] };
    const name = this.inside(folder).length > 0 ? `f${++this.ticks}` : folder;
    for (const [path, file] of inside) this.files.set(name + path.slice(folder.length), file);
    if (inside.length > 0 && this.random(2)) this.spoil(this.oneOf(inside)[1]);
    return [folder, name];
  }

  backUp() {
    this.backups.push([...this.files].map(([path, file]) => [path, { ...file }]));
  }

  /** Brings back one file or all, mostly with their times. One of them may have rotted in the backup. */
  restore() {
    const backup = this.oneOf(this.backups);
    const files = this.random(2) ? backup : [this.oneOf(backup)];
    const keepsTimes = this.random(4) > 0;
    for (const [path, file] of files)
      this.files.set(path, this.copyOf(file, keepsTimes ? file.time : this.newTime()));
    const [rotten] = this.random(2) ? this.oneOf(files) : [];
    if (rotten) this.spoil(this.files.get(rotten));
    return { files: files.length > 1 ? "all" : files[0][0], keepsTimes, rotten };
  }

  rewriteAll() {
    for (const path of this.files.keys()) this.edit(path);
  }

  /** As `cp -r` to a new disk does. */
  loseTimes() {
    for (const [path, file] of this.files) this.files.set(path, this.copyOf(file, this.newTime()));
  }

  lock(path = this.anyPath()) {
    this.locked.push(this.random(3) ? path : path.slice(0, path.lastIndexOf("/")));
    return this.locked.at(-1);
  }

  /** Permissions belong to a file, and so to all its hard links. */
  isLocked = (path) => this.locked.some((locked) => this.files.get(locked) === this.files.get(path));
  isInLockedFolder = (path) => this.locked.some((locked) => isInside(path, locked));
  isReadable = (path) => !this.isInLockedFolder(path) && !(this.files.has(path) && this.isLocked(path));
}

export const EVENTS = [
  "add add edit edit edit touch remove rot rot rot rot rot repair rename move move swap copy link",
  "upgrade upgrade script renameFolder renameFolder copyFolder linkFolder rotate vanish return return",
  "backUp restore restore rewriteAll loseTimes",
].flatMap((line) => line.split(" "));
