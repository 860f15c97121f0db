import { spawn } from "node:child_process";
import { once } from "node:events";
import { binary } from "./binary.ts";
import { ENV, IS_ROOT, run } from "./run.ts";
import { count, tree } from "./tree.ts";

/** Whether a test may mount a small file system of its own, in a namespace that ends with it. */
export const CAN_MOUNT =
  IS_ROOT && Bun.which("unshare") !== null && run(["unshare", "-m", "true"]).code === 0;

/**
 * A run that has hashed for two seconds keeps its sums, and says so if it then fails or is interrupted. On a busy
 * machine, any run may last so long. These variables leave it no place for the sums, and so nothing to say.
 */
export const NO_JOURNAL = { XDG_STATE_HOME: "/dev/null" };

/** Runs a bash script, in which `$D` is the binary, in its own mount namespace. */
export const withMounts = (script, options) =>
  run(["unshare", "-m", "bash", "-c", script], { ...options, env: { D: binary() } });

/** Makes the kernel fail dirlog's system calls, as strace's `-e inject` says: on one path if that is given. */
export function withFault(fault, path, args, options) {
  const filter = path ? ["-P", path] : [];
  return run(
    ["strace", "-f", "-o", "/dev/null", ...filter, "-e", `inject=${fault}`, binary(), ...args],
    options,
  );
}

/** Starts dirlog. Its output stays unread, and so holds it up, until `finish` is called. */
export function start(args, { cwd, backend, env } = {}) {
  const child = spawn(binary(), args, { cwd, env: { ...ENV, DIRLOG_BACKEND: backend, ...env } });
  const closed = once(child, "close");
  const text = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const finish = async () => {
    const [out, err, [code, signal]] = await Promise.all([text(child.stdout), text(child.stderr), closed]);
    return { out, err, code, signal };
  };
  return { child, finish };
}

export async function until(holds) {
  while (!holds()) await Bun.sleep(5);
}

/**
 * A few links that make a walk under --follow practically endless, with no cycle. No path has more than 20 of them:
 * if anything is mounted during a look-up, Linux starts it again and counts its links twice towards the limit of 40.
 */
export const endlessTree = () =>
  tree({
    "16/f": "",
    ...Object.fromEntries(count(16, (i) => count(6, (j) => [`${i}/${j}`, { link: `../${i + 1}` }])).flat()),
  });

/** A file that takes minutes to hash, and no room on the disk. */
export function hugeFile(root, size = "200G") {
  run(["truncate", "-s", size, `${root}/huge`]);
  return root;
}
