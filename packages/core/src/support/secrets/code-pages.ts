import { isAscii } from 'node:buffer';
import { attempt } from '../attempt';

/** GB18030 includes GBK. A code page with one byte a character needs no reading of its own: the search allows for it. */
const codePages = ['shift_jis', 'gb18030', 'big5', 'euc-jp', 'euc-kr'];

/**
 * The text in each multi-byte code page, since nothing says which one a file is in. All have the same lines.
 * Node's decoders serve as they are synchronous; a Node that was built without ICU has none.
 */
export function multiByteReadings(bytes: Uint8Array): string[] {
  return isAscii(bytes) ? [] : codePages.flatMap((name) => attempt(() => new TextDecoder(name).decode(bytes)) ?? []);
}
