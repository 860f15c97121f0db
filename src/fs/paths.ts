// Paths are handled here and not by `node:path`, which tidies `link/..` into another folder and, in Bun, loses
// the lone surrogates that stand for invalid bytes.
import { realpathSync } from "node:fs";
import { attempt } from "./errors.ts";
import { bytesToName, systemPath } from "./names.ts";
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

/** The absolute path without links, or undefined if the path leads nowhere. */
export function realPath(path: string): string | undefined {
  return attempt(() => withSlashes(bytesToName(realpathSync.native(systemPath(path), "buffer"))));
}

/** Where a walk of `folder` starts. A real path outlasts a change of working folder, and can be compared. */
export function rootOf(folder: string): string {
  return realPath(folder) ?? folder;
}

/** One spelling for all paths to a file that need not exist yet. A link in its last part stays a link. */
export function anchoredPath(path: string): string {
  const folder = realPath(parentOf(path) || ".");
  if (folder !== undefined) return joinPath(folder, nameOf(path));
  return isAbsolute(path) ? path : joinPath(realPath(".") ?? "", path);
}

/** `path` as seen from `folder`, or undefined if it is not inside. Both must be real paths. */
export function pathInside(folder: string, path: string): string | undefined {
  if (path === folder) return "";
  const prefix = folder.endsWith("/") ? folder : `${folder}/`;
  return path.startsWith(prefix) ? path.slice(prefix.length) : undefined;
}

/** The folder part of a path: empty for a bare name. The root is its own parent. */
export function parentOf(path: string): string {
  const parent = path.slice(0, path.lastIndexOf("/") + 1);
  return parent.indexOf("/") === parent.length - 1 && isAbsolute(parent) ? parent : parent.slice(0, -1);
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}
