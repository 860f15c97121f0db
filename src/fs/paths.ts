// Paths are handled here and not by `node:path`, which tidies `link/..` into another folder and, in Bun, loses
// the lone surrogates that stand for invalid bytes.
import { type BigIntStats, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { bytesToName, systemPath } from "../text/names.ts";
import { attempt } from "./errors.ts";
import { fromUrlParts, isAbsolute, withSlashes } from "./platform.ts";

export function joinPath(folder: string, name: string): string {
  if (folder === "" || name === "") return folder + name;
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** The path that a caller gave as a string or file URL. */
export function toPath(path: string | URL): string {
  if (typeof path === "string" && !path.startsWith("file://")) return withSlashes(path);
  const url = new URL(path);
  if (url.protocol !== "file:") throw new TypeError(`${url.href} is not a file URL`);
  const bytes = url.pathname.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return fromUrlParts(url.hostname, bytesToName(Buffer.from(bytes, "latin1")));
}

function identityAt(path: string): string {
  const { dev, ino } = statSync(systemPath(path), { bigint: true });
  return `${dev}:${ino}`;
}

/**
 * The absolute path without links, if there is one that reaches the same file. There is none for a pipe, below a
 * folder that we may not search, or in another mount namespace, though the system gives an answer for each.
 */
export function realPath(path: string): string | undefined {
  return attempt(() => {
    const real = withSlashes(bytesToName(realpathSync.native(systemPath(path), "buffer")));
    return real === path || identityAt(real) === identityAt(path) ? real : undefined;
  });
}

/**
 * Where a walk of `folder` starts: its real path, or else an absolute one, where there is such. That outlasts a
 * change of working folder, and can be compared.
 */
export function rootOf(folder: string): string {
  const real = realPath(folder);
  if (real !== undefined || folder === "") return real ?? "";
  const tidy = folder.replace(/^(\.(\/+|$))+|(?<=[^/])\/+$/g, "");
  return isAbsolute(tidy) ? tidy : joinPath(realPath(".") ?? "", tidy) || ".";
}

/** One spelling for all paths to a file that need not exist yet. A link in its last part stays a link. */
export function anchoredPath(path: string): string {
  const folder = rootOf(parentOf(path) || ".");
  return joinPath(folder === "." ? "" : folder, nameOf(path));
}

const MOST_LINKS = 40;

/** The same for the file that a write to `path` would reach, also through a link that leads nowhere yet. */
export function targetOf(path: string, links = 0): string {
  const real = realPath(path);
  if (real !== undefined) return real;
  const isAbsent = links < MOST_LINKS && !attempt(() => statSync(systemPath(path)));
  const link = isAbsent && attempt(() => withSlashes(bytesToName(readlinkSync(systemPath(path), "buffer"))));
  return link
    ? targetOf(isAbsolute(link) ? link : joinPath(parentOf(path), link), links + 1)
    : anchoredPath(path);
}

/** Whether anything has this path, even a broken link. */
export function exists(path: string): boolean {
  return attempt(() => lstatSync(systemPath(path))) !== undefined;
}

/** What a path leads to, with exact inode numbers and times. Undefined if it is out of reach. */
export function statsAt(path: string): BigIntStats | undefined {
  return attempt(() => statSync(systemPath(path), { bigint: true }));
}

export function isLink(path: string): boolean {
  return attempt(() => lstatSync(systemPath(path)).isSymbolicLink()) === true;
}

/** Whether a part of the relative `path` is a link. */
export function passesLink(root: string, path: string): boolean {
  return path !== "" && (isLink(joinPath(root, path)) || passesLink(root, parentOf(path)));
}

/** `path` as seen from `folder`, or undefined if it is not inside. Both must be spelled as the above give them. */
export function pathInside(folder: string, path: string): string | undefined {
  if (path === folder) return "";
  if (folder === ".") return isAbsolute(path) ? undefined : path;
  const prefix = folder.endsWith("/") ? folder : `${folder}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** Where a path really leads, relative to a folder. Undefined if that is outside the folder, or nowhere. */
export function realPathInside(folder: string, path: string): string | undefined {
  const real = realPath(path);
  return real === undefined ? undefined : pathInside(folder, real);
}

/** Whether a relative path is one of these, or lies below one. */
export function isAtOrBelow(paths: ReadonlySet<string> | undefined, path: string): boolean {
  return Boolean(paths?.size) && path !== "" && (paths!.has(path) || isAtOrBelow(paths, parentOf(path)));
}

/** The folder part of a path: empty for a bare name. The root is its own parent. */
export function parentOf(path: string): string {
  const parent = path.slice(0, path.lastIndexOf("/") + 1);
  return parent.indexOf("/") === parent.length - 1 && isAbsolute(parent) ? parent : parent.slice(0, -1);
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
