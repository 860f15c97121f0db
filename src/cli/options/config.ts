import { parse, TomlDate, TomlError } from "smol-toml";
import { causeOf } from "../../fs/errors.ts";
import { readLines } from "../../fs/text-file.ts";
import { FileError } from "../../text/lines.ts";
import { quoteName } from "../../text/quote.ts";
import { UsageError } from "../exit.ts";
import { FLAG_LIST, type FlagName, flagOf } from "./flags.ts";
import { LEVEL_CHOICES, levelNamed } from "./levels.ts";
import { nearest, type Settings, valuesOf } from "./settings.ts";

const KEYS: string[] = FLAG_LIST.filter(([, flag]) => !flag.commandLineOnly).map(([name]) => name);

const STRING_OR_COMMENT =
  /"""(?:\\.?|[^\\])*?(?:"{3,5}|$)|'{3}.*?(?:'{3,5}|$)|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|#[^\n]*/;
const BARE_DATE = /(?<=[\s=,[])\d{4}-\d\d-\d\d(?:[T ]\d\d:[\d:.]+(?:Z|[+-]\d\d:\d\d)?)?(?=[\s,\]#]|$)/;

/** The parser would roll 30 February over into March. As a string, a date reaches the flag's check as typed. */
function quoteDates(toml: string): string {
  const tokens = new RegExp(`${STRING_OR_COMMENT.source}|(${BARE_DATE.source})`, "gis");
  return toml.replace(tokens, (token, date?: string) => (date ? `"${date}"` : token));
}

function readTable(file: string): Record<string, unknown> {
  try {
    const lines = Array.from(readLines(file), ([line, number]) => {
      if (!line.isWellFormed())
        throw new FileError(file, number, "this is not UTF-8; save the file as UTF-8");
      return line;
    });
    return parse(quoteDates(lines.join("\n")), { integersAsBigInt: "asNeeded" });
  } catch (error) {
    if (!(error instanceof TomlError)) throw new UsageError(causeOf(error));
    const text = error.codeblock.split("\n").find((line) => line.trimStart().startsWith(`${error.line}:`));
    const near = text?.replace(/^\s*\d+:\s*/, "").slice(0, 60);
    const cause = `${error.message.split("\n")[0]}${near ? `, in: ${near}` : ""}`;
    throw new UsageError(new FileError(file, error.line, cause).message);
  }
}

function readValue(name: FlagName, value: unknown, source: string, home: string): boolean | string[] {
  const { type, repeatable, valueHint } = flagOf(name);
  if (value === false || (value === true && type === "boolean")) return value;
  if (type === "boolean") throw new UsageError(`${source} must be true or false`);
  const texts = (repeatable && Array.isArray(value) ? value : [value]).map((item) => {
    if (item instanceof TomlDate) return item.toISOString();
    if (!["string", "number", "bigint"].includes(typeof item)) {
      throw new UsageError(
        `${source} must be ${repeatable ? "a string, a list of strings" : "a string, a number"} or false`,
      );
    }
    // No shell stands between this file and us.
    return valueHint === "PATH" || valueHint === "DIR"
      ? String(item).replace(/^~(?=\/|$)/, () => home)
      : String(item);
  });
  const values = texts.flatMap((text) => valuesOf(name, text, source));
  // On the command line an unknown level is only a warning. Here it would be one on every run.
  if (name === "log" && !levelNamed(texts[0]!))
    throw new UsageError(`${source} cannot be ${quoteName(texts[0]!)}: use ${LEVEL_CHOICES}`);
  return values.length > 0 && values;
}

/** Reads the user's defaults. Any fault is a usage error that names the file, and the key or line. */
export function readConfig(file: string, home: string): Settings {
  const settings: Settings = new Map();
  for (const [key, value] of Object.entries(readTable(file))) {
    if (!KEYS.includes(key)) {
      const guess = nearest(key.replace(/^(--)?(no-)?/, ""), KEYS);
      const isFlag = FLAG_LIST.some(([name]) => name === key);
      const advice = isFlag ? "; it works on the command line only" : guess ? `; did you mean ${guess}?` : "";
      throw new UsageError(`${quoteName(file)}: ${quoteName(key)} is not a key${advice}`);
    }
    settings.set(key as FlagName, readValue(key as FlagName, value, `${quoteName(file)}: ${key}`, home));
  }
  return settings;
}
