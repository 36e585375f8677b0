/** One way to read a text at some offset: as these characters, which end there. */
export type Reading = readonly [characters: string, end: number];

const controls: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', f: '\f', b: '\b' };
const entities: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function codePoint(code: number): string | undefined {
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

function percentDecoded(written: string): string | undefined {
  const character = Buffer.from(written.replaceAll('%', ''), 'hex').toString();
  return character.includes('\ufffd') ? undefined : character;
}

type Spelling = readonly [RegExp, (inner: string) => string | undefined];

/** How properties, JSON, YAML, XML, URLs and shells write a character, by what they start with. */
const spellings: Readonly<Record<string, readonly Spelling[]>> = {
  '&': [
    [/&#(\d{1,12});/y, (digits) => codePoint(Number(digits))],
    [/&#x([\da-f]{1,12});/iy, (digits) => codePoint(Number.parseInt(digits, 16))],
    [/&(amp|lt|gt|quot|apos);/y, (name) => entities[name]],
  ],
  '\\': [
    [/\\{1,2}u([\da-fA-F]{4})/y, (digits) => codePoint(Number.parseInt(digits, 16))],
    [/\\U([\da-fA-F]{8})/y, (digits) => codePoint(Number.parseInt(digits, 16))],
    [/\\{1,2}([nrtfb])/y, (letter) => controls[letter]],
    [/\\{1,3}([^A-Za-z\d\\\n])/uy, String],
    [/\\{3}(\\)/y, String],
    [/\\{2}(\\)/y, String],
  ],
  '%': [
    [/(%[0-7][\da-f]|%[cd][\da-f]%[\da-f]{2}|%e[\da-f](?:%[\da-f]{2}){2}|%f\d(?:%[\da-f]{2}){3})/iy, percentDecoded],
  ],
  "'": [[/(')(?:\\''|"'"')/y, String]],
  '+': [[/(\+)/y, () => ' ']],
  '\r': [[/\r(\n)/y, String]],
};

/** The characters at which a text may be read as something else than it says. */
export const escapeOpeners = '&\\%\'+\r\n"$';
const doubled = '\'"$%\\';
const deepestIndentation = 200;

function singleReadings(text: string, at: number): Reading[] {
  const character = text.charAt(at);
  const readings: Reading[] = character ? [[character, at + 1]] : [];
  for (const [pattern, read] of spellings[character] ?? []) {
    pattern.lastIndex = at;
    const inner = pattern.exec(text)?.[1];
    const meant = inner === undefined ? undefined : read(inner);
    if (meant !== undefined) readings.push([meant, pattern.lastIndex]);
  }
  return readings;
}

/** All that the text at this offset may stand for. */
export function readingsAt(text: string, at: number): Reading[] {
  const readings = singleReadings(text, at);
  for (const [meant, end] of [...readings]) {
    // Some formats escape a character by doubling it.
    if (doubled.includes(meant)) readings.push(...singleReadings(text, end).filter(([next]) => next === meant));
    if (text[end - 1] !== '\n') continue;
    // A text of several lines may have been indented.
    for (let next = end; next < end + deepestIndentation && (text[next] === ' ' || text[next] === '\t'); next++)
      readings.push([meant, next + 1]);
  }
  return readings;
}
