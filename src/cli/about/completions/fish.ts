import { COMPLETIONS, type Completion, isLetter } from "./flags.ts";

const FOLDERS =
  '-a \'(__fish_complete_directories (commandline -ct | string replace -r -- "^--?[^=]*=" ""))\'';
const VALUES = { folders: `-x ${FOLDERS}`, files: "-r -F", nothing: "-x" };

const quoted = (text: string) => `'${text.replace(/[\\']/g, "\\$&")}'`;

/** What has been typed of a list, up to its last comma. */
const EARLIER = '(commandline -ct | string replace -r -- "^(?:--[^=]*=)?(.*,|).*" "\\$1")';

function offerOf({ offer, takesList }: NonNullable<Completion["value"]>): string {
  if (!Array.isArray(offer)) return VALUES[offer];
  return `-x -k -a ${quoted(takesList ? `${EARLIER}{${offer.join()}}` : offer.join(" "))}`;
}

function line({ spellings, description, value, isRare }: Completion): string {
  const names = spellings.map((spelling) =>
    spelling.startsWith("--")
      ? `-l ${spelling.slice(2)}`
      : `${isLetter(spelling) ? "-s" : "-o"} ${spelling.slice(1)}`,
  );
  const words = [
    "complete -c dirlog",
    isRare && `-n 'string match -q -- "--no*" (commandline -ct)'`,
    ...names,
    value && offerOf(value),
    `-d ${quoted(description)}`,
  ];
  return `${words.filter(Boolean).join(" ")}\n`;
}

export function fishCompletions(): string {
  return `# Completions for dirlog in fish.\ncomplete -c dirlog -f ${FOLDERS}\n${COMPLETIONS.map(line).join("")}`;
}
