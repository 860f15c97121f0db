// Tells what a file is that was given as a checksum list and is none.
import { fault, type List, type Row } from "./listed.ts";

type Form = [sign: RegExp, name: string];

/** The first line settles these. */
const BY_FIRST_LINE: Form[] = [
  [/^version https:\/\/(git-lfs|hawser)\./, "a Git LFS pointer; git lfs pull fetches the file"],
  [/^(\/annex|[./]*\.git\/annex)\/objects\//, "a git-annex pointer; git annex get fetches the file"],
  [/^\{\s*(["}]|$)|^\[\s*([{["\]]|$)/, "JSON of another tool"],
  [/^<(\?xml|(?!html)[\w:]+ xmlns)/i, "XML"],
];

/** Any one line settles these. They are looked for first, since some would pass for a table. */
const BY_ANY_LINE: Form[] = [
  [/^\/set \w+=|\s(type=(file|dir|link)\b|(md5|sha\d+)=\w{32}.* \w+=|\w+digest=)/, "an mtree specification"],
  [/^(magnet:\?|ed2k:\/\/)/, "a list of magnet or ed2k links"],
  [/^(DIST|EBUILD|AUX|MISC) \S+ \d+ [A-Z]/, "a Gentoo Manifest"],
  [/^\S+ v\S+ h1:/, "a go.sum file, whose sums are not those of files"],
  [/,sha256=[\w-]{43},\d+$/, "the RECORD of a Python package"],
  [/^BagIt-Version\s*:/, "a bag's declaration; give it as the file bagit.txt in its bag"],
  [/[\0-\x08\x0e-\x19]/, "binary data"],
];

/** These only explain why a list has failed, since such a line may also stand among sums. */
const LIKELY: Form[] = [
  [/^\d{5,10} +\d+ \S/, "the output of cksum or sum, whose algorithms dirlog lacks"],
  [/^-----BEGIN PGP SIGNATURE|^untrusted comment:/, "a signature; give the list that it signs"],
  [/^-----BEGIN PGP/, "a PGP key or message"],
  [/^<(!doctype html|html)/i, "a web page"],
  [/^<[\w:]+[ >]/, "XML"],
  [/^(?=.*\S[\t,;]\S).*(name|path|ftp|url)/i, "a table without sums"],
];

/** The patterns for anything but a plain line backtrack, so they are not tried on longer lines. */
export const LONGEST_LINE = 20_000;
export const NO_LINE =
  'this is no checksum line, such as "SUM  NAME"; it is damaged, or of a form that dirlog does not read';

function notAList(forms: Form[], text: string): string | undefined {
  const name = forms.find(([sign]) => sign.test(text))?.[1];
  return name && `this is no checksum list that dirlog reads, but ${name}`;
}

export const likelyForm = (prose: Row[]) => prose.map(({ text }) => notAList(LIKELY, text)).find(Boolean);

/** Throws if the line shows that the file is no list. */
export function refuseOtherForm(list: List, { text, line }: Row, hasSums: boolean, isFirst: boolean) {
  const isCut = text.includes("\0") && (hasSums || /^[^\x01-\x08]*[0-9a-f]{32}/i.test(text));
  const forms = hasSums || !isFirst ? BY_ANY_LINE : [...BY_FIRST_LINE, ...BY_ANY_LINE];
  const other = notAList(forms, text.slice(0, LONGEST_LINE));
  if (isCut) throw fault(list, "the line is damaged: it holds a NUL", line);
  if (other || text.length > LONGEST_LINE) throw fault(list, (!hasSums && other) || NO_LINE, line);
}
