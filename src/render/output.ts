/** Where a view puts its text. Lone surrogates in the text go out as the bytes that they stand for. */
export interface Output {
  write(text: string): void;
  writeBytes(bytes: Uint8Array): void;
}
