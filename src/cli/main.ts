#!/usr/bin/env node
import { exactArguments } from "../fs/platform.ts";
import { runDirlog } from "./command.ts";

process.exit(await runDirlog(exactArguments(process.argv.slice(2)), process.env));
