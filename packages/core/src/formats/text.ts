import { isUtf8 } from 'node:buffer';
import { type Codec, decodeGuessing, guessCodec, utf8, utf8WithStrayBytes } from '../support/codecs';
import { StowlineError } from '../support/error';
import { detectUnicode, findCodec, isBinaryCode } from './encodings';

export interface DecodedText {
  /** Without the byte-order mark. */
  readonly text: string;
  readonly encoding: string;
  /** Writes in the same encoding, with the same byte-order mark. Throws for a character that the encoding lacks. */
  encode(text: string): Uint8Array;
  canEncode(text: string): boolean;
}

/**
 * Decodes so that `encode(text)` gives the same bytes again, or throws. A byte-order mark or evident UTF-16
 * decides, then `encoding`, then UTF-8 if the bytes are mostly valid as such, else Windows-1252.
 */
export async function decodeText(
  bytes: Uint8Array,
  options: { file: string; encoding?: string },
): Promise<DecodedText> {
  const { file, encoding } = options;
  const buffer = asBuffer(bytes);
  const named = encoding === undefined ? undefined : await requireCodec(encoding, file);
  const detected = detectUnicode(buffer);
  const marked = detected?.codec === utf8 && !isUtf8(buffer) ? utf8WithStrayBytes : detected?.codec;
  return decodeWith(marked ?? named ?? guessCodec(buffer), buffer, detected?.bomLength ?? 0, file);
}

/** For files that people type and we only read: scripts, order files and the like. A byte-order mark beats `named`. */
export function readUserText(bytes: Uint8Array, file: string, named = utf8): string {
  const buffer = asBuffer(bytes);
  const { codec = named, bomLength = 0 } = detectUnicode(buffer) ?? {};
  if (codec !== utf8 || isUtf8(buffer)) return decodeWith(codec, buffer, bomLength, file).text;
  // A file that several people have edited may have some lines in UTF-8 and others in a code page.
  return buffer
    .toString('latin1', bomLength)
    .replace(/[^\r\n]+/g, (line) => decodeGuessing(Buffer.from(line, 'latin1')));
}

/** Like `decodeText`, with the encoding that the XML declaration names. */
export async function decodeXml(bytes: Uint8Array, file: string): Promise<DecodedText> {
  const buffer = asBuffer(bytes);
  if (detectUnicode(buffer)) return decodeText(bytes, { file });
  const head = buffer.toString('latin1', 0, 1024);
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']/.exec(head)?.[1];
  // Editors save in another encoding and leave the declaration, so a Unicode label counts for less than the bytes.
  const isUnicode = declared === undefined || /^(utf|ucs|unicode)/i.test(declared);
  return decodeText(bytes, { file, encoding: isUnicode ? undefined : declared });
}

/** UTF-16 text is not binary, in spite of its zero bytes. */
export function isBinary(bytes: Uint8Array): boolean {
  const buffer = asBuffer(bytes);
  const detected = detectUnicode(buffer);
  if (detected && detected.codec !== utf8) {
    const text = detected.codec.decode(buffer);
    return buffer.length % 2 !== 0 || text.includes('\0') || hasLoneSurrogate(text);
  }
  if (buffer.includes(0)) return true;
  if (isUtf8(buffer)) return false;
  // One in ten bytes of compressed data is a control character; text in a legacy code page has next to none.
  const sample = buffer.subarray(0, 8192);
  return sample.filter(isBinaryCode).length * 50 > sample.length;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The number, from 1, of the line that holds this offset. */
export function lineAt(text: string, offset: number): number {
  const ending = /\r\n?|\n/g;
  let line = 1;
  while (ending.test(text) && ending.lastIndex <= offset) line++;
  return line;
}

/** The ending of the first line, which new lines get too. */
export function lineEndingOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? '\n';
}

export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

export interface Line {
  readonly text: string;
  /** Empty for a last line that has none. */
  readonly ending: string;
}

export function splitLines(text: string): Line[] {
  const parts = text.split(/(\r\n?|\n)/);
  const lines: Line[] = [];
  for (let i = 0; i < parts.length; i += 2) {
    const line = { text: parts[i] ?? '', ending: parts[i + 1] ?? '' };
    if (line.text || line.ending) lines.push(line);
  }
  return lines;
}

function hasLoneSurrogate(text: string): boolean {
  return /\p{Surrogate}/u.test(text);
}

export async function requireCodec(encoding: string, file: string): Promise<Codec> {
  const codec = await findCodec(encoding);
  if (codec) return codec;
  throw new StowlineError({
    code: 'UNKNOWN_ENCODING',
    message: `${file}: the encoding '${encoding}' is not known.`,
    hint: "Use a name such as 'utf-8', 'utf-16le', 'iso-8859-1', 'windows-1251' or 'shift_jis'.",
  });
}

function decodeWith(codec: Codec, bytes: Buffer, bomLength: number, file: string): DecodedText {
  const body = bytes.subarray(bomLength);
  const text = codec.decode(body);
  if (!(codec === utf8 ? isUtf8(body) : codec.encode(text).equals(body))) {
    throw new StowlineError({
      code: 'TEXT_UNDECODABLE',
      message: `${file} is not valid ${codec.name}, so reading it as such would change it.`,
      hint: 'Save the file as UTF-8, or give the one that it really has as the option `encoding`.',
    });
  }
  const canEncode = (candidate: string): boolean => codec.decode(codec.encode(candidate)) === candidate;
  const encode = (edited: string): Uint8Array => {
    const encoded = codec.encode(edited);
    const isExact = codec === utf8 ? !hasLoneSurrogate(edited) : codec.decode(encoded) === edited;
    if (isExact) return bomLength === 0 ? encoded : Buffer.concat([bytes.subarray(0, bomLength), encoded]);
    const line = edited.split(/\r\n?|\n/).findIndex((candidate) => !canEncode(candidate)) + 1;
    throw new StowlineError({
      code: 'TEXT_UNENCODABLE',
      message: `${file}: line ${line} would hold a character that the file's encoding, ${codec.name}, lacks.`,
      hint: "Save the file as UTF-8, name its real encoding in the filter's `encoding`, or use another character.",
    });
  };
  return { text, encoding: codec.name, encode, canEncode };
}
