/** How a shell reads the text at some place. `opaque` is where no quoting holds in every shell. */
export type Place = 'bare' | 'single' | 'double' | 'ansi' | 'comment' | 'here' | 'quoted here' | 'opaque';

export interface HereDocument {
  readonly delimiter: string;
  readonly isQuoted: boolean;
  readonly stripsTabs: boolean;
}

export interface Stretch {
  readonly place: Place;
  readonly text: string;
  /** The here-document that it lies in, however deeply. */
  readonly within?: HereDocument;
}

interface Frame {
  readonly place: Place;
  readonly closer: string;
  /** Its open `case` statements, whose patterns end in a parenthesis that closes nothing. */
  cases: number;
}

const hereOpener = /<<(-?)[ \t]*((?:'[^'\n]*'|"[^"\n]*"|\\.|[^\s;&|<>()'"\\])+)/y;
const closedStretches: readonly (readonly [Place, RegExp])[] = [
  ['ansi', /\$'(?:[^'\\]|\\[\s\S])*'/y],
  ['single', /'[^']*'/y],
  ['comment', /(?<![^\s;&|(])#[^\n]*/y],
];
const caseWord = /(?<![^\s;&|(])(?:case(?=\s+\S+\s+in\s)|esac\b)/y;
/** What opens, what closes it, and how the text between is read. */
const expansions: readonly (readonly [string, string, Place])[] = [
  ['$((', '))', 'opaque'],
  ['$(', ')', 'bare'],
  ['${', '}', 'opaque'],
  ['`', '`', 'opaque'],
];
const groups: typeof expansions = [
  ['"', '"', 'double'],
  ['((', '))', 'opaque'],
  ['(', ')', 'bare'],
];

/** Splits a script of sh or bash by how it is quoted. */
export function stretchesOf(script: string, outermost: Place = 'bare', within?: HereDocument): Stretch[] {
  const stretches: Stretch[] = [];
  const frames: Frame[] = [];
  const awaited: HereDocument[] = [];
  let frame: Frame = { place: outermost, closer: '', cases: 0 };
  let copied = 0;
  let at = 0;
  const flush = (place = frame.place): void => {
    // Backquotes unescape their text once more, and arithmetic evaluates it.
    const isOpaque = frames.some((outer) => outer.place === 'opaque');
    if (at > copied) stretches.push({ place: isOpaque ? 'opaque' : place, text: script.slice(copied, at), within });
    copied = at;
  };
  const matchHere = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(script);
  };
  const readBody = (document: HereDocument): void => {
    const start = at;
    while (at < script.length) {
      const line = matchHere(/[^\n]*\n?/y)?.[0] ?? '';
      if (line.replace(document.stripsTabs ? /^\t+|\r?\n$/g : /\r?\n$/, '') === document.delimiter) break;
      at += line.length;
    }
    const text = script.slice(start, at);
    if (document.isQuoted) stretches.push({ place: 'quoted here', text, within: document });
    else for (const stretch of stretchesOf(text, 'here', document)) stretches.push(stretch);
    copied = at;
    at += matchHere(/[^\n]*\n?/y)?.[0].length ?? 0;
    flush('opaque');
  };
  /** What only unquoted text has. False if nothing of it starts here. */
  const readUnquoted = (): boolean => {
    for (const [place, pattern] of closedStretches) {
      const length = matchHere(pattern)?.[0].length;
      if (!length) continue;
      flush();
      at += length;
      flush(place);
      return true;
    }
    const here = script[at - 1] === '<' ? null : matchHere(hereOpener);
    if (here) {
      const [written, dash, word = ''] = here;
      awaited.push({ delimiter: word.replace(/['"\\]/g, ''), isQuoted: /['"\\]/.test(word), stripsTabs: dash === '-' });
      flush();
      at += written.length;
      flush('opaque');
      return true;
    }
    if (script[at] === '\n' && awaited.length > 0) {
      at++;
      flush();
      awaited.splice(0).forEach(readBody);
      return true;
    }
    const word = matchHere(caseWord)?.[0];
    if (word) frame.cases = Math.max(0, frame.cases + (word === 'case' ? 1 : -1));
    return false;
  };
  while (at < script.length) {
    const isQuoted = frame.place === 'double' || frame.place === 'here';
    if (script[at] === '\\') at += 2;
    else if (frame.closer && frame.cases === 0 && script.startsWith(frame.closer, at)) {
      at += frame.closer.length;
      flush();
      frame = frames.pop() ?? frame;
    } else if (frame.place !== 'bare' || !readUnquoted()) {
      const starts = ([opener]: (typeof groups)[number]): boolean => script.startsWith(opener, at);
      const isArithmetic = frame.closer === '))';
      const canGroup = !isQuoted && frame.closer !== '`' && (frame.closer !== '}' || script[at] === '"');
      const [opener = ' ', closer, place] =
        expansions.find(starts) ?? (canGroup ? groups.find(starts) : undefined) ?? [];
      if (closer && place) {
        flush();
        frames.push(frame);
        frame =
          isArithmetic && script[at] === '(' ? { place: 'opaque', closer: ')', cases: 0 } : { place, closer, cases: 0 };
      }
      at += isArithmetic && script[at] === '(' ? 1 : opener.length;
    }
  }
  flush();
  return stretches;
}
