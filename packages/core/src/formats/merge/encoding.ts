// A merge writes in one side's encoding. It never guesses one to carry the other side's text across.
import { isAscii, isUtf8 } from 'node:buffer';
import { detectUnicode, findCodec } from '../encodings';
import { asBuffer, type DecodedText, decodeText } from '../text';
import { allOf, type Versions } from './versions';

export interface Side extends DecodedText {
  readonly bytes: Uint8Array;
  /** Some code page, and nothing says which. */
  readonly isGuessed: boolean;
}

const declarations = [
  /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/,
  /^(?:.*(?:\r\n?|\n))?[ \t]*#(?:.*-\*-.*coding:|.*fileencoding=|[ \t]*(?:en)?coding[:=])[ \t]*([\w.-]+)/,
  /^@charset "([\w.-]+)"/,
  /^\s*<[\s\S]*?(?:<meta\s[^>]*?charset|pageEncoding)\s*=\s*["']?([\w.-]+)/i,
];

/** Those that text beyond ASCII may be in. */
const codePages = [
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((number) => `windows-${number}`),
  ...['iso-8859-2', 'iso-8859-15', 'koi8-r', 'cp437', 'cp850', 'macintosh'],
];

function declaredIn(text: string): string | undefined {
  const start = text.slice(0, 1024);
  const isXml = /^\s*<\?xml\s/.test(start);
  return declarations.map((pattern) => pattern.exec(start)?.[1]).find(Boolean) ?? (isXml ? 'utf-8' : undefined);
}

const isUnicodeName = (name: string): boolean => /^(utf|ucs|unicode)/i.test(name);

export async function decodeSide(bytes: Uint8Array, file: string, isProperties: boolean): Promise<Side> {
  const buffer = asBuffer(bytes);
  const declared = declaredIn(buffer.toString('latin1', 0, 1024));
  if (declared && !isUnicodeName(declared)) {
    const decoded = await decodeText(bytes, { file, encoding: declared }).catch(() => undefined);
    if (decoded) return { ...decoded, bytes, isGuessed: false };
  }
  // Java reads bytes as Latin-1, stray ones in UTF-8 too.
  const decoded = await decodeText(bytes, {
    file,
    encoding: isProperties && !isUtf8(bytes) ? 'iso-8859-1' : undefined,
  });
  return { ...decoded, bytes, isGuessed: !decoded.encoding.startsWith('utf') };
}

/** The encoding and byte-order mark of the side that changed them come first. */
function inOrder(sides: Versions<Side>): [Side, Side] {
  const [base, local, next] = allOf(sides).map(({ encoding, encode, bytes }) =>
    // Plain ASCII suits UTF-8 and the code pages alike.
    encoding === 'utf-8' && isAscii(bytes) ? 'ascii' : `${encoding} ${encode('').length}`,
  );
  const hasBom = sides.base.encode('').length > 0;
  const followsNext = local === base ? next !== 'ascii' || hasBom : local === 'ascii' && !hasBom;
  return followsNext ? [sides.next, sides.local] : [sides.local, sides.next];
}

const wordsOf = (text: string): Set<string> => new Set(text.match(/\P{ASCII}+/gu));

/**
 * Text crosses to or from a guessed code page only where the guess makes no difference: lines that a version with a
 * known encoding has too rule out some code pages, and the rest must agree on that text.
 */
async function canCarry(text: string, to: Side, from: Side, base: Side): Promise<boolean> {
  if (to.isGuessed === from.isGuessed) return true;
  const own = wordsOf(to.text);
  const crossing = [...wordsOf(text)].filter((word) => !own.has(word)).join('');
  if (crossing === '') return true;
  const guessed = to.isGuessed ? to : from;
  const linesOf = (side: Side): string[] => side.text.split(/[\r\n]+/).filter((line) => /\P{ASCII}/u.test(line));
  const certain = new Set([to, from, base].filter((side) => !side.isGuessed).flatMap(linesOf));
  const evidence = linesOf(guessed)
    .filter((line) => certain.has(line))
    .join('');
  if (evidence === '' || !guessed.canEncode(crossing)) return false;
  const codecs = await Promise.all(codePages.map(findCodec));
  return codecs.every((codec) => {
    const agrees = (sample: string): boolean => codec?.decode(asBuffer(guessed.encode(sample))) === sample;
    return !agrees(evidence) || agrees(crossing);
  });
}

async function keepsDeclaration(text: string, bytes: Buffer): Promise<boolean> {
  const declared = declaredIn(text);
  if (!declared) return true;
  const marked = detectUnicode(bytes)?.codec.name;
  const isWide = marked?.startsWith('utf-16') === true;
  if (isUnicodeName(declared)) {
    // XML that names no encoding may be either.
    if (isWide) return !/^utf-?8/i.test(declared) || !/encoding|charset|coding/i.test(text.slice(0, text.indexOf('>')));
    return /^utf-?8/i.test(declared) && isUtf8(bytes);
  }
  const codec = await findCodec(declared);
  return !codec || (!marked && codec.decode(bytes) === text && codec.encode(text).equals(bytes));
}

export async function encodeMerged(text: string, sides: Versions<Side>): Promise<Uint8Array | string> {
  const [first, second] = inOrder(sides);
  let cause = 'the encoding';
  for (const [to, from] of [
    [first, second],
    [second, first],
  ] as const) {
    if (!to.canEncode(text) || !(await canCarry(text, to, from, sides.base))) continue;
    const bytes = asBuffer(to.encode(text));
    if (await keepsDeclaration(text, bytes)) return bytes;
    cause = 'the encoding that it declares';
  }
  return cause;
}
