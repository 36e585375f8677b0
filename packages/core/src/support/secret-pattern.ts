/** From and to, as offsets in a text. */
export type Span = readonly [number, number];

const escapeLetters: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't', '\f': 'f', '\b': 'b' };
const entities: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };
/** V8 refuses a very large expression, so a long secret is matched piece by piece. */
const runsPerPiece = 100;

function hex(number: number, width: number): string {
  return number
    .toString(16)
    .padStart(width, '0')
    .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
}

/** A character as properties, JSON, XML, URLs and shells write it. */
function spellings(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const units = character.split('').map((unit) => unit.charCodeAt(0));
  const literal = units.map((unit) => `\\u${unit.toString(16).padStart(4, '0')}`).join('');
  const forms = [
    `&#0*${code};|&#x0*${hex(code, 1)};`,
    units.map((unit) => `\\\\{1,2}u${hex(unit, 4)}`).join(''),
    [...Buffer.from(character)].map((byte) => `%${hex(byte, 2)}`).join(''),
    entities[character] && `&${entities[character]};`,
    escapeLetters[character] && `\\\\{1,2}${escapeLetters[character]}`,
    character === "'" && `'\\\\''|'"'"'`,
    character === ' ' && '\\+',
    // A re-indented text, and a legacy code page read as UTF-8.
    character === '\n' && '\\r?\\n[ \\t]*',
    code > 127 && '\\ufffd',
    character !== '\n' && (character === '\\' ? literal : `\\\\{0,3}${literal}`),
  ];
  return `(?:${forms.filter(Boolean).join('|')})`;
}

/** Letters and digits, or one other character repeated, which some formats escape by doubling it. */
function runPattern(run: string): string {
  if (/^[A-Za-z\d]/.test(run)) return run;
  const [character = '', ...others] = run;
  const count = others.length + 1;
  const most = count * (character === '\\' ? 4 : `'"$%`.includes(character) ? 2 : 1);
  return `${spellings(character)}{${count},${most}}`;
}

/** Makes a search for a text in any of its escaped forms. */
export function secretPattern(secret: string): (text: string) => Span[] {
  const runs = secret.match(/[A-Za-z\d]{1,64}|(.)\1*/gsu) ?? [];
  const pieces: RegExp[] = [];
  for (let at = 0; at < runs.length; at += runsPerPiece) {
    const source = runs.slice(at, at + runsPerPiece).map(runPattern);
    pieces.push(new RegExp(source.join(''), at === 0 ? 'g' : 'y'));
  }
  const [first, ...rest] = pieces;
  return (text) => {
    const spans: Span[] = [];
    for (const match of first ? text.matchAll(first) : []) {
      let end = match.index + match[0].length;
      const isWhole = rest.every((piece) => {
        piece.lastIndex = end;
        const continues = piece.test(text);
        end = piece.lastIndex;
        return continues;
      });
      if (isWhole) spans.push([match.index, end]);
    }
    return spans;
  };
}
