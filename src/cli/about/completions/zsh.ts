import { COMPLETIONS, type Completion, isLetter, isOffered } from "./flags.ts";

const ACTIONS = { folders: "_files -/", files: "_files", nothing: " " };

const quoted = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

function actionFor({ offer, takesList }: NonNullable<Completion["value"]>): string {
  if (!Array.isArray(offer)) return ACTIONS[offer];
  return takesList ? `_sequence compadd - ${offer.join(" ")}` : `(${offer.join(" ")})`;
}

/** To `_arguments`, a leading `*` allows a flag again, and `!` accepts one without offering it. */
function specs({ spellings, description, value, isRare }: Completion): string[] {
  const action = value && actionFor(value);
  return spellings.map((spelling, at) => {
    const start = isRare ? "$rare" : isOffered(spelling, at) ? "" : "'!'";
    const joint = value ? (isLetter(spelling) ? "+" : "=") : "";
    const help = description.replace(/[\\[\]]/g, "\\$&");
    return start + quoted(`*${spelling}${joint}[${help}]${value ? `:${value.hint}:${action}` : ""}`);
  });
}

/** It works as a file on `$fpath`, and when it is sourced. */
export function zshCompletions(): string {
  return `#compdef dirlog
# Completions for dirlog in zsh.
_dirlog() {
  local rare='!'
  [[ $words[CURRENT] == --no* ]] && rare=
  _arguments -s -S \\
${COMPLETIONS.flatMap(specs)
  .map((spec) => `    ${spec} \\\n`)
  .join("")}    '*:DIR:_files -/'
}

if [[ $funcstack[1] == _dirlog ]]; then _dirlog "$@"; else compdef _dirlog dirlog; fi
`;
}
