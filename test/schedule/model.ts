// A random tree as plain values, and what dirlog must say of it. None of this shares code with the product.
import { createCipheriv, createHash } from "node:crypto";
import { linkSync } from "node:fs";
import fc from "fast-check";
import { inReferenceOrder } from "../support/names.ts";
import { count, tree } from "../support/tree.ts";

const MIB = 1024 * 1024;
/** Files are read in other ways from 128 KiB, 256 KiB and 2 MiB on, and in longer pieces from 16 MiB on. */
const LARGER_SIZES = [130_000, 256 * 1024, 700_000, 2 * MIB, 2 * MIB + 1, 16 * MIB - 1];
/** An even number of seconds, which every kind of archive can hold. */
const FIRST_TIME = Date.UTC(2024, 0, 1);

const parentOf = (path) => path.slice(0, Math.max(0, path.lastIndexOf("/")));
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** No two files, and no two pieces of one file, have the same bytes. */
function newFile(id, size) {
  const key = createHash("md5").update(`${id}`).digest();
  const text = createCipheriv("aes-128-ctr", key, key).update(Buffer.alloc(size));
  return { type: "file", id, text, sha256: sha256(text), time: FIRST_TIME + id * 2000 };
}

/** A Map from each path to its entry. Several folders are wide enough to be shared out, also for their links alone. */
export function randomModel(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 3000 });
  const below = (limit) => numbers.pop() % limit;
  const pick = (items) => items[below(items.length)];
  const model = new Map();
  const add = (folder, entry) => {
    const path = `${folder && `${folder}/`}${pick(["a", "B", "é", "z ", "測"])}${below(1000)}-${model.size}`;
    model.set(path, entry);
    return path;
  };
  const addFile = (folder, size) => add(folder, newFile(model.size, size));

  const folders = [""];
  for (let at = 0; at < 16; at++) folders.push(add(pick(folders), { type: "folder" }));
  for (const [at, folder] of folders.entries()) {
    const isWide = at % 6 === 1;
    count(isWide ? 30 + below(40) : below(5), () => addFile(folder, 20 + below(9000)));
    if (!isWide) continue;
    const target = addFile(folder, 16);
    const file = Object.assign(model.get(target), { isLinkedTo: true });
    add(pick(folders), { ...file, hardLinkTo: target });
    add(folder, { type: "folder" });
    addFile(folder, 0);
    // Each link spells the way to its target differently.
    const linkAt = (index) => `${"./".repeat(index)}${target.split("/").at(-1)}`;
    count(26, (index) => add(folder, { ...file, link: linkAt(index) }));
    count(2, (index) => add(folder, { type: "other", link: `nowhere${index}` }));
  }
  for (const size of LARGER_SIZES) addFile(pick(folders), size);
  return model;
}

/** The model with files added, removed, changed, moved and rotten, and the differences by kind. */
export function editModel(model, seed) {
  const isPlain = ({ type, isLinkedTo, text }) => type === "file" && !isLinkedTo && text.length > 0;
  const plain = [...model.keys()].filter((path) => isPlain(model.get(path)));
  const larger = plain.splice(-LARGER_SIZES.length);
  const sample = fc.shuffledSubarray(plain, { minLength: 12, maxLength: 12 });
  const [chosen] = fc.sample(sample, { seed, numRuns: 1 });
  const edited = new Map(model);
  const differences = { added: [], removed: [], changed: [], moved: [], damaged: [] };
  let id = model.size;
  for (const path of chosen.splice(0, 3)) {
    edited.delete(path);
    edited.set(`new ${++id}`, newFile(id, 10_000 + id));
    differences.removed.push(path);
    differences.added.push(`new ${id}`);
  }
  for (const path of chosen.splice(0, 3)) {
    edited.set(path, newFile(++id, model.get(path).text.length));
    differences.changed.push(path);
  }
  for (const path of chosen.splice(0, 3)) {
    edited.delete(path);
    edited.set(`${path} moved`, model.get(path));
    differences.moved.push(`${path} moved`);
  }
  for (const path of [...chosen, larger[2], larger[4]]) {
    const text = Buffer.from(model.get(path).text);
    text[text.length - 1] ^= 1;
    edited.set(path, { ...model.get(path), text, sha256: sha256(text) });
    differences.damaged.push(path);
  }
  return { edited, differences };
}

export function writeModel(model) {
  const entries = {};
  for (const [path, { type, link, text, time, hardLinkTo }] of model) {
    if (type === "folder") entries[`${path}/`] = "";
    else if (!hardLinkTo) entries[path] = link ? { link } : { text, time };
  }
  const root = tree(entries);
  for (const [path, { hardLinkTo }] of model)
    if (hardLinkTo) linkSync(`${root}/${hardLinkTo}`, `${root}/${path}`);
  return root;
}

/** The entries in walk order: a folder's files, its broken links, and then each subfolder with its contents. */
export function rowsOf(model, folder = "") {
  const inside = [...model.keys()].filter((path) => parentOf(path) === folder);
  const paths = inReferenceOrder(inside.map((path) => Buffer.from(path))).map(String);
  return ["file", "other", "folder"].flatMap((type) =>
    paths
      .filter((path) => model.get(path).type === type)
      .flatMap((path) => {
        const { text, time, link, sha256 } = model.get(path);
        if (type === "folder") return [{ path, type }, ...rowsOf(model, path)];
        if (type === "other") return { path, type, link };
        return { path, type, link, size: text.length, time, sha256 };
      }),
  );
}

/** A link adds no bytes, and a file with several hard links adds its bytes once, where the source knows of those. */
export function totalOf(model, folder, knowsHardLinks) {
  const files = [...model].filter(([path, { type }]) => type === "file" && path.startsWith(`${folder}/`));
  const stored = files.filter(([, { link }]) => !link);
  const sizes = new Map(stored.map(([path, { id, text }]) => [knowsHardLinks ? id : path, text.length]));
  return { size: [...sizes.values()].reduce((sum, size) => sum + size, 0), files: files.length };
}
