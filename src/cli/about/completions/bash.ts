import { COMPLETIONS, type Completion, isOffered, SWITCH_LETTERS } from "./flags.ts";

const offered = (flags: Completion[]) =>
  flags.flatMap(({ spellings }) => spellings.filter(isOffered)).join(" ");

function valueCase({ spellings, value }: Completion): string | [] {
  if (!value) return [];
  const { offer } = value;
  const action = Array.isArray(offer) ? `offer='${offer.join(" ")}'` : `offer=${offer}`;
  // In a list, only the part after the last comma is completed.
  const earlier = value.takesList ? ` earlier=\${word%"\${word##*,}"}` : "";
  return `    ${spellings.join("|")}) ${action}${earlier} ;;`;
}

/** It needs no bash-completion package. Paths are left to bash itself, which knows how to quote them. */
export function bashCompletions(): string {
  return `# Completions for dirlog in bash.
_dirlog() {
  local word=$2 before=$3 offer=folders earlier= at
  COMPREPLY=()
  # bash splits --flag=value into three words.
  [[ $before == = ]] && before=\${COMP_WORDS[COMP_CWORD - 2]}
  [[ $before =~ ^-[${SWITCH_LETTERS}]+(.)$ ]] && before=-\${BASH_REMATCH[1]}
  for ((at = 1; at < COMP_CWORD; at++)); do
    [[ \${COMP_WORDS[at]} == -- ]] && return
  done

  case $before in
${COMPLETIONS.flatMap(valueCase).join("\n")}
    *) case $word in
      --no*) offer='${offered(COMPLETIONS)}' ;;
      -*) offer='${offered(COMPLETIONS.filter(({ isRare }) => !isRare))}' ;;
    esac ;;
  esac

  [[ $offer == folders ]] && return
  # bash 3 has no compopt, and offers folders where it has nothing else.
  compopt +o dirnames 2>/dev/null
  case $offer in
    files) compopt -o default 2>/dev/null ;;
    nothing) ;;
    *) read -r -d '' -a COMPREPLY <<<"$(compgen -P "$earlier" -W "$offer" -- "\${word#"$earlier"}")" ;;
  esac
  return 0
}
complete -o dirnames -F _dirlog dirlog
`;
}
