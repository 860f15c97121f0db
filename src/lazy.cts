// Modules that synchronous code loads on first use, so that the default run never pays for them.
// This file is CommonJS because `require` is the one synchronous import that both Node and the bundler know.
export = {
  childProcess: (): typeof import("node:child_process") => require("node:child_process"),
  crypto: (): typeof import("node:crypto") => require("node:crypto"),
  gzip: (): typeof import("minizlib") => require("minizlib"),
  ignore: (): typeof import("ignore") => require("ignore"),
  // By the package's own name, since this file lies at another depth once it is compiled.
  manifest: (): { version: string } => require("dirlog/package.json"),
  os: (): typeof import("node:os") => require("node:os"),
  threads: (): typeof import("node:worker_threads") => require("node:worker_threads"),
  tty: (): typeof import("node:tty") => require("node:tty"),
  util: (): typeof import("node:util") => require("node:util"),
  zlib: (): typeof import("node:zlib") => require("node:zlib"),
};
