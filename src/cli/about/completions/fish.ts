import { COMPLETIONS, type Completion, isLetter } from "./flags.ts";

const FOLDERS =
  '-a \'(__fish_complete_directories (commandline -ct | string replace -r -- "^--?[^=]*=" ""))\'';
const VALUES = { folders: `-x ${FOLDERS}`, files: "-r -F", nothing: "-x" };

const quoted = (text: string) => `'${text.replace(/[\\']/g, "\\$&")}'`;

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
    value && (Array.isArray(value.offer) ? `-x -k -a '${value.offer.join(" ")}'` : VALUES[value.offer]),
    `-d ${quoted(description)}`,
  ];
  return `${words.filter(Boolean).join(" ")}\n`;
}

export function fishCompletions(): string {
  return `# Completions for dirlog in fish.\ncomplete -c dirlog -f ${FOLDERS}\n${COMPLETIONS.map(line).join("")}`;
}
