import { compile } from "../../scripts/build.ts";
import { cachedProgram } from "./cache.ts";

const INPUTS = ["src/**/*", "scripts/{build,addons}.ts", "{package.json,bun.lock,tsconfig.json,bunfig.toml}"];

/** The path of the compiled binary. The first call compiles it, unless it is cached. */
export const binary = () => cachedProgram("dirlog", INPUTS, compile);
