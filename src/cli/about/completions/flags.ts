// The flag table as every shell's completion needs it.
import { FLAG_LIST, spellingsOf } from "../../options/flags.ts";
import { choicesOf } from "../describe.ts";

export interface Completion {
  /** With their dashes. The first is the long one, if there is one. */
  spellings: string[];
  description: string;
  /** What to offer as its value. Undefined for a switch. */
  value?: { hint: string; offer: string[] | "folders" | "files" | "nothing"; takesList: boolean };
  /** Offered only after `--no` has been typed, since these would double the list. */
  isRare?: boolean;
}

const PATHS: Record<string, "folders" | "files"> = {
  DIR: "folders",
  PATH: "files",
  FILE: "files",
  PLACE: "files",
};

export const COMPLETIONS: Completion[] = FLAG_LIST.flatMap(([name, flag]) => {
  const { valueHint: hint, negativeDescription } = flag;
  const positive: Completion = {
    spellings: spellingsOf(name),
    description: flag.description,
    value: hint
      ? { hint, offer: choicesOf(flag) ?? PATHS[hint] ?? "nothing", takesList: flag.takesList === true }
      : undefined,
  };
  const negative: Completion = {
    spellings: [`--no-${name}`],
    description: negativeDescription ?? `Undo --${name}`,
    isRare: !negativeDescription,
  };
  const letters = Object.entries(flag.shorthands ?? {}).map(
    ([letter, value]): Completion => ({ spellings: [letter], description: `As --${name} ${value}` }),
  );
  return flag.group === "Help" ? positive : [positive, negative, ...letters];
});

export const isLetter = (spelling: string) => spelling.length === 2;

/** The spellings to suggest. The others are only recognised. */
export const isOffered = (spelling: string, at: number) => at === 0 || isLetter(spelling);

/** The letters that may stand before the last one in a group such as `-alL`. */
export const SWITCH_LETTERS = COMPLETIONS.flatMap(({ spellings, value }) =>
  value ? [] : spellings.filter(isLetter),
)
  .map((spelling) => spelling[1])
  .join("");
