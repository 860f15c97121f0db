import { binary } from "./binary.ts";
import { ENV } from "./run.ts";

/** Runs dirlog on a real pseudo-terminal. `onOutput` gets all output so far, and the process. */
export async function onTerminal(args, { cwd, env, columns = 80, onOutput, prefix = [] } = {}) {
  let out = "";
  const closed = Promise.withResolvers();
  const decoder = new TextDecoder();
  const child = Bun.spawn([...prefix, binary(), ...args], {
    cwd,
    env: { ...ENV, TERM: "xterm", ...env },
    terminal: {
      cols: columns,
      data(_, chunk) {
        out += decoder.decode(chunk, { stream: true });
        onOutput?.(out, child);
      },
      exit: closed.resolve,
    },
  });
  await child.exited;
  await closed.promise;
  child.terminal.close();
  return { out: out.replaceAll("\r\n", "\n"), code: child.exitCode, signal: child.signalCode };
}
