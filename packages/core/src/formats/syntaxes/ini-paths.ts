// People name a setting as its manual does: `memory_limit` or `date.timezone`, without the section. Read as a path,
// that would add a key which the application never sees.
import { basename } from 'node:path';
import type { Step } from '../document/path';

interface Section {
  readonly name: string;
  readonly keys: Set<string>;
  /** Keys that are commented out, as a shipped file shows its defaults. */
  readonly offered: Set<string>;
}

const headerOrKey = /^[ \t]*(?:\[([^\n]+?)\][ \t]*(?:[#;].*)?$|([#;][ \t]?)?([\w.-]+)[ \t]*(?:[=:]|$))/gm;

export const isPhpIni = (file: string): boolean => /^php.*\.ini|^\.user\.ini$/i.test(basename(file));

/** By their names in lower case. What stands before the first has the empty name. */
function sectionsOf(text: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  const open = (name: string): Section => {
    const section = sections.get(name.toLowerCase()) ?? { name, keys: new Set(), offered: new Set() };
    sections.set(name.toLowerCase(), section);
    return section;
  };
  let current = open('');
  for (const [line, header, comment, key = ''] of text.matchAll(headerOrKey)) {
    if (header !== undefined) current = open(header.trim());
    else if (!comment) current.keys.add(key.toLowerCase());
    else if (line.endsWith('=')) current.offered.add(key.toLowerCase());
  }
  return sections;
}

/** For each path, those that it may stand for: itself, or the key that it spells in each section that has it. */
export function iniPaths(text: string, file: string): (steps: Step[]) => Step[][] {
  const sections = sectionsOf(text);
  const named = [...sections.values()].slice(1);
  const topKeys = sections.get('')?.keys ?? new Set();
  return (steps) => {
    const keys = steps.flatMap((step) => ('key' in step && !step.isQuoted ? step.key : []));
    if (keys.length === 0 || keys.length < steps.length) return [steps];
    const whole = keys.join('.').toLowerCase();
    const [first = '', ...rest] = keys.map((key) => key.toLowerCase());
    const own = sections.get(first);
    const isPlain = rest.length === 0 ? own || topKeys.size > 0 : own?.keys.has(rest.join('.')) || topKeys.has(whole);
    if (isPlain || sections.has(whole)) return [steps];

    const within = (section: string): Step[] => [section, keys.join('.')].map((key) => ({ key, isQuoted: true }));
    for (const kind of ['keys', 'offered'] as const) {
      const holders = named.filter((section) => section[kind].has(whole));
      if (holders.length > 0) return holders.map(({ name }) => within(name));
    }
    if (rest.length === 0 || rest[0] === first) return [steps];
    const repeatsItsName = own && [...own.keys, ...own.offered].some((key) => key.startsWith(`${first}.`));
    // PHP ignores sections, so the dots are always the key's.
    const isWholeKey = repeatsItsName || (isPhpIni(file) && !own && named.length > 0);
    return [isWholeKey ? within(own?.name ?? first) : steps];
  };
}
