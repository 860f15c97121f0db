const utf16 = (text) => Buffer.from(text, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");

/** The ways in which editors and shells save a text. */
export const SAVED_AS = {
  "UTF-8": (text) => text,
  "UTF-8 with a mark": (text) => `\ufeff${text}`,
  CRLF: crlf,
  CR: (text) => text.replaceAll("\n", "\r"),
  "text without a last line end": (text) => text.trimEnd(),
  "UTF-16LE with a mark and CRLF": (text) => utf16(`\ufeff${crlf(text)}`),
  "UTF-16BE with a mark": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16LE without a mark": utf16,
};
