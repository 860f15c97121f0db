// citty's parser lets unknown flags and missing values pass, misreads `-log`, keeps one value per flag and
// lets `--no-x` win in any order. So the arguments are checked here first, and citty gets them spelled in the
// one way that it cannot misread.
import { quoteName } from "../../text/quote.ts";
import { UsageError } from "../exit.ts";
import { FLAG_LIST, type FLAGS, type FlagName, flagOf, spellingsOf } from "./flags.ts";
import { nearest, type Settings, valuesOf } from "./settings.ts";

const SPELLINGS = new Map<string, FlagName>();
for (const [name] of FLAG_LIST) for (const spelling of spellingsOf(name)) SPELLINGS.set(spelling, name);

/** The value hints of the flags that name an input or an output. */
const PATH_HINTS: (string | undefined)[] = ["FILE", "DIR", "PATH"];

/** The flag and the value that one of ls's letters stands for. */
function shorthandFor(typed: string): [FlagName, string] | undefined {
  const [name, flag] = FLAG_LIST.find(([, { shorthands }]) => shorthands?.[typed]) ?? [];
  return name && [name, flag!.shorthands![typed]!];
}

function unknownFlag(typed: string): UsageError {
  const word = typed.replace(/^-+/, "");
  const names = FLAG_LIST.map(([name]) => (word.startsWith("no") ? `no-${name}` : name));
  const guess = word.length > 1 ? nearest(word, names) : undefined;
  return new UsageError(
    `unknown flag ${quoteName(typed)}; ${guess ? `did you mean --${guess}?` : "see --help"}`,
  );
}

class ArgumentReader {
  readonly settings: Settings = new Map();
  /** Every path given to each flag that takes only one, since the flag's last `--no-` form. */
  private readonly paths = new Map<FlagName, string[]>();

  constructor(private readonly rest: string[]) {}

  readAll(): void {
    for (let argument = this.rest.shift(); argument !== undefined; argument = this.rest.shift()) {
      if (argument === "--") for (const folder of this.rest.splice(0)) this.setFolder(folder);
      else if (argument.startsWith("-") && argument !== "-") this.readFlag(argument);
      else this.setFolder(argument);
    }
  }

  /** A warning for each path that a later use of its flag has replaced. */
  warnings(): string[] {
    return [...this.paths].flatMap(([name, paths]) => {
      const last = paths.at(-1)!;
      const reason = `only the last --${name} counts, and that is ${quoteName(last)}`;
      const unused = [...new Set(paths)].filter((path) => path !== last);
      return unused.map((path) => `--${name} ${quoteName(path)} is not used: ${reason}`);
    });
  }

  private turnOff(name: FlagName): void {
    this.settings.set(name, false);
    this.paths.delete(name);
  }

  private setFolder(folder: string): void {
    this.set("input-folder", "the folder argument", folder);
  }

  private readFlag(argument: string): void {
    const equals = argument.indexOf("=");
    const typed = equals < 0 ? argument : argument.slice(0, equals);
    const value = equals < 0 ? undefined : argument.slice(equals + 1);
    const name = SPELLINGS.get(typed);
    const negated = typed.startsWith("--no-") ? SPELLINGS.get(`--${typed.slice(5)}`) : undefined;
    if (name) this.set(name, typed, value);
    else if (negated && value === undefined) this.turnOff(negated);
    else if (negated) throw new UsageError(`${typed} takes no value`);
    // `-input-folder` is a long flag that lacks a dash, not `-i nput-folder`.
    else if (typed.startsWith("--") || SPELLINGS.has(`-${typed}`)) throw unknownFlag(typed);
    else this.readLetters(argument);
  }

  /** Such as `-alR` or `-L2`. */
  private readLetters(argument: string): void {
    for (let at = 1; at < argument.length; at++) {
      const typed = `-${argument[at]}`;
      const name = SPELLINGS.get(typed);
      const shorthand = shorthandFor(typed);
      if (shorthand) this.set(shorthand[0], typed, shorthand[1]);
      // Among other letters, `h` is ls's flag for readable sizes, which dirlog shows anyway.
      if (shorthand || typed === "-h") continue;
      if (!name) throw unknownFlag(argument);
      const takesRest = flagOf(name).type !== "boolean" && at + 1 < argument.length;
      this.set(name, typed, takesRest ? argument.slice(at + 1).replace(/^=/, "") : undefined);
      if (takesRest) return;
    }
  }

  private set(name: FlagName, typed: string, attached: string | undefined): void {
    const flag = flagOf(name);
    if (flag.type === "boolean") {
      if (attached !== undefined) throw new UsageError(`${typed} takes no value; --no-${name} turns it off`);
      this.settings.set(name, true);
      return;
    }
    const values = valuesOf(name, attached ?? this.takeValue(), typed);
    const before = this.settings.get(name);
    const earlier = Array.isArray(before) ? before : [];
    this.settings.set(name, flag.repeatable ? [...earlier, ...values] : values);
    if (!flag.repeatable && PATH_HINTS.includes(flag.valueHint))
      this.paths.set(name, [...(this.paths.get(name) ?? []), ...values]);
  }

  /** The next argument, unless that is a flag. Such a value is written `--flag=value`. */
  private takeValue(): string {
    const next = this.rest[0];
    return next === undefined || /^-[-a-zA-Z]/.test(next) || SPELLINGS.has(next) ? "" : this.rest.shift()!;
  }
}

/**
 * Checks the command line. The last of several uses of a flag wins, and a path that loses is added to `warnings`.
 * Throws a {@link UsageError}.
 */
export function readArguments(args: string[], warnings: string[]): Settings {
  const reader = new ArgumentReader([...args]);
  reader.readAll();
  warnings.push(...reader.warnings());
  return reader.settings;
}

/** The flags that are set or have a default. citty takes a millisecond to prepare the others, to no effect. */
export function flagsInPlay(settings: Settings): typeof FLAGS {
  return Object.fromEntries(
    FLAG_LIST.filter(([name, flag]) => settings.has(name) || flag.default),
  ) as typeof FLAGS;
}

/** The settings as arguments for citty. What is switched off is left out, and so takes its default. */
export function spellForCitty(settings: Settings): string[] {
  const words: string[] = [];
  for (const [name, value] of settings) {
    if (value) words.push(value === true ? `--${name}` : `--${name}=${value.at(-1)}`);
  }
  return words;
}
