// An equal device and inode number do not prove that two folders are one. Behind a FUSE or NFS mount, all btrfs
// subvolumes have one device and inode 256, and some network drives give every folder the same number. But a folder
// has no hard links, so it has only one path in its file system, and that decides.
import { mountOf, pathInFileSystem, readMountTable } from "./mount-table.ts";
import { exists, nameOf, parentOf, realPath, statsAt } from "./paths.ts";

/** Some file systems ignore case or Unicode normalization, and the real path then keeps what was typed. */
const fold = (path: string) => path.normalize().toLowerCase();

/** Drops a drive letter, or the host and share of a UNC path. A root becomes empty. */
const withoutVolume = (path: string) => path.replace(/^[a-z]:|^\/\/[^/]+\/[^/]+|\/$/gi, "");

/** Without a mount table: a share on Windows, or a firmlink on macOS, shows a folder under the end of its path. */
function endAlike(a: string, b: string): boolean {
  const [first, second] = [fold(withoutVolume(a)), fold(withoutVolume(b))];
  return first.endsWith(second) || second.endsWith(first);
}

function haveOnePathInFileSystem(a: string, b: string): boolean {
  const table = readMountTable() ?? [];
  const [first, second] = [mountOf(a, table), mountOf(b, table)];
  if (!first || !second) return endAlike(a, b);
  return fold(pathInFileSystem(a, first)) === fold(pathInFileSystem(b, second));
}

function haveEqualStats(a: string, b: string): boolean {
  const [first, second] = [a, b].map(statsAt);
  if (!first || !second) return false;
  return (["dev", "ino", "ctimeNs", "mtimeNs"] as const).every((field) => first[field] === second[field]);
}

/**
 * Whether two paths lead to one folder, be it through links or bind mounts. Where one of them has no real path,
 * equal inode numbers and times have to do.
 */
export function areSameFolder(a: string, b: string): boolean {
  const [first, second] = [realPath(a), realPath(b)];
  if (a === b || (first !== undefined && first === second)) return true;
  if (!haveEqualStats(a, b)) return false;
  return first === undefined || second === undefined || haveOnePathInFileSystem(first, second);
}

/**
 * For a file without hard links that has the inode number of stdin or stdout: whether it really is one of
 * them. Where the system does not give their paths, the inode number has to do.
 */
export function mayBeRedirectedTo(path: string): boolean {
  const file = realPath(path);
  const streams = [0, 1].flatMap((descriptor) => realPath(`/proc/self/fd/${descriptor}`) ?? []);
  const isFile = (stream: string) =>
    fold(nameOf(stream)) === fold(nameOf(file!)) && areSameFolder(parentOf(stream), parentOf(file!));
  return file === undefined || !exists("/proc/self/fd") || streams.some(isFile);
}
