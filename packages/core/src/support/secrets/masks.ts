import { sha256 } from '../hash';
import { hiddenText, searchableText } from './registry';

/** Lines that keep their bytes, whatever the code page. UTF-16 becomes UTF-8. */
function linesOf(content: Uint8Array): string[] {
  return Buffer.from(content.includes(0) ? searchableText(content) : content)
    .toString('latin1')
    .split('\n');
}

function bytesOf(lines: readonly string[]): Buffer {
  return Buffer.from(lines.join('\n'), 'latin1');
}

/** Replaces lines by their hashes, which tell no more than the index's hash of the file does. */
export function maskLines(content: Uint8Array, numbers: readonly number[]): Uint8Array {
  const masked = new Set(numbers);
  const salt = sha256(content);
  return bytesOf(linesOf(content).map((line, at) => (masked.has(at + 1) ? `\0${sha256(salt + line)}` : line)));
}

export interface Unmasked {
  readonly shipped: Uint8Array;
  /** In the same encoding. */
  readonly live: Uint8Array;
  /** False if the live file lacks one of the masked lines, whose text is then not known. */
  readonly isWhole: boolean;
}

/** Puts back the lines that the live file still has. `content` is the hash of the file that was masked. */
export function unmaskLines(masked: Uint8Array, content: string, live: Uint8Array): Unmasked {
  const liveLines = linesOf(live);
  const byMask = new Map(liveLines.map((line) => [`\0${sha256(content + line)}`, line]));
  const lines = Buffer.from(masked).toString('latin1').split('\n');
  return {
    shipped: bytesOf(lines.map((line) => (line.startsWith('\0') ? (byMask.get(line) ?? hiddenText) : line))),
    live: bytesOf(liveLines),
    isWhole: lines.every((line) => !line.startsWith('\0') || byMask.has(line)),
  };
}
