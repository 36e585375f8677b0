import type { SecretLines } from '../support/secrets/lines';
import { hiddenText } from '../support/secrets/registry';
import { isDistinctive } from '../support/secrets/search';

type Sign = '-' | '+';

export interface Hunk {
  readonly oldStart: number;
  readonly newStart: number;
  readonly lines: readonly string[];
}

/** What is known of the secrets on the two sides of a diff. */
export interface DiffSecrets {
  readonly old: SecretLines;
  readonly next: SecretLines;
  /** The side that is on the disk. It may hold secrets that nothing names any more. */
  readonly disk: Sign;
  /** Judges the lines that only the disk has, where somebody may have typed them. */
  readonly looksSecret?: (line: string) => boolean;
}

interface Row {
  readonly line: string;
  readonly sign: string;
  readonly key: string | undefined;
  isHidden: boolean;
}

const assignment = /^[\s#;/!-]{0,200}(?:export\s+)?["']?([\w.-]{1,200})["']?\s*[=:]/;
const passwordAssignment = /(?:pass(?:word|wd|phrase)?|pwd?|secret|token|(?:api|private).?key)["']?\s*[=:>]\s*\S/i;

/** The parts of a line's value that could be a password. */
export function tellingParts(line: string): string[] {
  const value = line.replace(assignment, '').trim();
  const parts = value.split(/[\s"'<>=:;,@/&?]+/);
  const whole = value.replace(/^["']|["',;]+$/g, '');
  return [...(/\s/.test(whole) ? [] : [whole]), ...parts].filter(isDistinctive);
}

export function setsPassword(line: string): boolean {
  return passwordAssignment.test(line);
}

function rowsOf(hunks: readonly Hunk[], { old, next, disk, looksSecret }: DiffSecrets): Row[][] {
  const [inOld, inNext] = [old, next].map((lines) => new Set(lines === 'unknown' ? [] : lines));
  return hunks.map(({ oldStart, newStart, lines }) => {
    let [oldNumber, nextNumber] = [oldStart, newStart];
    return lines.map((line) => {
      const sign = line.charAt(0);
      // A line that stays is part of the new content too, and what is known of that is enough.
      const wasSecret = '- '.includes(sign) && (old === 'unknown' ? sign === '-' : inOld?.has(oldNumber++));
      const isSecret = '+ '.includes(sign) && (next === 'unknown' || inNext?.has(nextNumber++));
      const isHidden = Boolean(wasSecret || isSecret || (sign === disk && looksSecret?.(line.slice(1))));
      return { line, sign, key: assignment.exec(line.slice(1))?.[1], isHidden };
    });
  });
}

/** What takes the place of a secret, or gives its place to one, is most likely a secret too. */
function hideCounterparts(block: readonly Row[], disk: Sign): void {
  const onDisk = block.filter(({ sign }) => sign === disk);
  const others = block.filter(({ sign }) => sign !== disk);
  const hidden = (rows: readonly Row[]): number => rows.filter(({ isHidden }) => isHidden).length;
  if (hidden(others) === 0) return;
  const isUnpaired = hidden(others) > hidden(onDisk);
  const plainKeys = new Set(others.filter(({ isHidden }) => !isHidden).map(({ key }) => key));
  for (const row of onDisk) {
    // A line without a key may be the rest of a value.
    row.isHidden ||= row.key === undefined ? isUnpaired || disk === '+' : isUnpaired && !plainKeys.has(row.key);
  }
}

/** The lines of each hunk, with those that may hold a secret masked. */
export function hideSecretLines(hunks: readonly Hunk[], secrets: DiffSecrets): string[][] {
  const { disk } = secrets;
  const rows = rowsOf(hunks, secrets);
  const changed = rows.flat().filter(({ sign }) => sign === '-' || sign === '+');
  const secretKeys = new Set(changed.filter(({ sign, isHidden }) => isHidden && sign !== disk).map(({ key }) => key));
  for (const row of changed) row.isHidden ||= row.sign === disk && row.key !== undefined && secretKeys.has(row.key);
  for (const hunk of rows) {
    let block: Row[] = [];
    for (const row of [...hunk, undefined]) {
      if (row?.sign === '\\') continue;
      if (row && row.sign !== ' ') block.push(row);
      else {
        hideCounterparts(block, disk);
        block = [];
      }
    }
  }
  return rows.map((hunk) => hunk.map(({ line, sign, isHidden }) => (isHidden ? sign + hiddenText : line)));
}
