// The fence around `bun:ffi`: raw Linux system calls, for the Linux back end alone.
// All go through libc's `syscall`, because glibc and musl differ in which wrappers they have.

import type * as Ffi from "bun:ffi";
import lazy from "../../lazy.cjs";
import { attempt } from "../errors.ts";
import { ARCHITECTURES, ERRNO } from "./abi.ts";

const M_ARENA_MAX = -8;

export type Syscalls = (typeof ARCHITECTURES)["x64"] & {
  /** Returns the result, or the error number negated. An interrupted call is made again. */
  call(number: number, a: number, b?: number, c?: number, d?: number, e?: number): number;
  /** Gives the same for calls whose first argument is an address. */
  loadCallWithAddress(): Syscalls["call"];
  /** Linux frees a descriptor even when `close` is interrupted. A second call could close another thread's file. */
  close(descriptor: number): void;
  /** Changes the environment that the runtime's own code reads, which `process.env` does not reach. */
  setVariable(name: string, value: string): void;
  /** Has all threads share one heap of `malloc`. musl lacks the call, and needs none. */
  useOneArena(): void;
  /** Where a buffer lies. The caller keeps the buffer alive for as long as it uses the address. */
  addressOf(buffer: ArrayBuffer): number;
};

/** The name of the error that a call returned, such as `EACCES`. */
export function errorCode(result: number): string {
  const names = Object.entries(lazy.os().constants.errno);
  return names.find(([, number]) => number === -result)?.[0] ?? `E${-result}`;
}

/**
 * `bun:ffi` is a thin wrapper around `Bun.FFI`, and loading it takes a twentieth of a short run. `Bun.FFI` is not
 * documented, so the module remains the fallback. Its `dlopen` returns an error, without symbols, instead of throwing.
 */
function loadFfi(): Pick<typeof Ffi, "dlopen" | "ptr" | "toArrayBuffer"> {
  return (Bun as { FFI?: typeof Ffi }).FFI ?? (process.getBuiltinModule("bun:ffi") as typeof Ffi);
}

/** Undefined on another system or runtime, and where libc does not load. */
export function loadSyscalls(): Syscalls | undefined {
  if (process.platform !== "linux" || !process.versions.bun) return undefined;
  if (process.arch !== "x64" && process.arch !== "arm64") return undefined;
  const architecture = ARCHITECTURES[process.arch];
  const ffi = loadFfi();
  const open = (library: string) =>
    ffi.dlopen(library, {
      // The first argument of every call here is an int. Bun converts a "ptr" faster than an "i64".
      syscall: { args: ["u32", "i32", "ptr", "ptr", "ptr", "ptr"], returns: "i32" },
      __errno_location: { returns: "ptr" },
    }).symbols;
  let library = "libc.so.6";
  let libc = attempt(() => open(library));
  if (!libc) {
    library = `libc.musl-${architecture.musl}.so.1`;
    libc = attempt(() => open(library));
  }
  if (!libc) return undefined;

  // A view of this thread's errno, so that nothing runs between a call and the reading of its error.
  const errno = new Int32Array(ffi.toArrayBuffer(libc.__errno_location()!, 0, 4));
  const syscall = libc.syscall as (...words: number[]) => number;
  const callOf =
    (enter: typeof syscall): Syscalls["call"] =>
    (number, a, b = 0, c = 0, d = 0, e = 0) => {
      for (;;) {
        const result = enter(number, a, b, c, d, e);
        if (result >= 0) return result;
        const error = errno[0]!;
        if (error !== ERRNO.EINTR) return -error;
      }
    };
  return {
    ...architecture,
    call: callOf(syscall),
    loadCallWithAddress() {
      const signature = { args: ["u32", "ptr", "ptr", "ptr", "ptr", "ptr"], returns: "i32" } as const;
      return callOf(ffi.dlopen(library, { syscall: signature }).symbols.syscall as unknown as typeof syscall);
    },
    close: (descriptor) => void syscall(architecture.calls.close, descriptor, 0, 0, 0, 0),
    setVariable(name, value) {
      const { setenv } = ffi.dlopen(library, { setenv: { args: ["ptr", "ptr", "i32"] } }).symbols;
      setenv(Buffer.from(`${name}\0`), Buffer.from(`${value}\0`), 1);
    },
    useOneArena() {
      attempt(() =>
        ffi.dlopen(library, { mallopt: { args: ["i32", "i32"] } }).symbols.mallopt(M_ARENA_MAX, 1),
      );
    },
    addressOf: (buffer) => ffi.ptr(buffer),
  };
}
