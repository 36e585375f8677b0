import { isStowlineError } from '../../support/error';
import { type Assignment, envValue, readAssignments } from '../formats/parse-env';
import type { Quoting, Skeleton } from './skeleton';

/** Whether dotenv reads `meant` from this, whatever follows it. */
function readsBack(written: string, meant: string): boolean {
  const text = `A=${written}\n`;
  try {
    const [assignment] = readAssignments(text, '');
    const isOpen = assignment?.quote !== '' && meant.endsWith('\\');
    return assignment?.end === text.length - 1 && envValue(text, assignment) === meant && !isOpen;
  } catch {
    return false;
  }
}

/** The ways to write a value, the best first: those that a shell, Compose and systemd read as dotenv does. */
function spellingsOf(meant: string, values: string, quote: string, expands: boolean): string[] {
  const double = `"${meant.replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
  const isPlain = /^[\w@%+=:,./-]*$/.test(values);
  const suitsDouble = !/["\\$`\r\n]/.test(values);
  const own =
    quote === ''
      ? isPlain && meant
      : quote === '"'
        ? suitsDouble && double
        : !values.includes(quote) && quote + meant + quote;
  // Single quotes would switch off a reference that the template itself makes.
  if (expands) return [own, suitsDouble && double].filter((spelling) => spelling !== false);
  return [
    own,
    !meant.includes("'") && `'${meant}'`,
    !meant.includes('"') && double,
    !meant.includes('`') && `\`${meant}\``,
    meant,
    `'${meant}'`,
    double,
  ].filter((spelling) => spelling !== false);
}

function fillValue(skeleton: Skeleton, assignment: Assignment): string {
  const { start, end, quote } = assignment;
  const source = skeleton.text.slice(start, end);
  if (!skeleton.hasSlots(source)) return source;
  const template = envValue(skeleton.text, assignment);
  const slots = skeleton.slotsIn(source);
  const meant = skeleton.fill(template);
  const values = slots.map(({ value }) => value).join('');
  const spellings = spellingsOf(meant, values, quote, quote !== "'" && /\$[{\w]/.test(template));
  const written = values.includes('\0') ? undefined : spellings.find((spelling) => readsBack(spelling, meant));
  for (const slot of written === undefined ? slots : [])
    skeleton.refuse(slot, 'no quotes of a .env file can hold it there');
  return written ?? '';
}

function fillBetween(skeleton: Skeleton, text: string): string {
  return text.replace(/(#.*)|[^#]+/g, (part, comment) =>
    comment
      ? skeleton.escape(part, (value) => value.replace(/[\p{Cc}\u2028\u2029]/gu, ' '))
      : skeleton.fillIfPlain(part, 'in a name'),
  );
}

export const env: Quoting = (skeleton) => {
  const { text } = skeleton;
  let assignments: Assignment[];
  try {
    assignments = readAssignments(text, '');
  } catch (error) {
    if (!isStowlineError(error)) throw error;
    return skeleton.fillIfPlain(text, 'in a template that has other lines than NAME=value');
  }
  let copied = 0;
  const pieces = assignments.map((assignment) => {
    const before = fillBetween(skeleton, text.slice(copied, assignment.start));
    copied = assignment.end;
    return before + fillValue(skeleton, assignment);
  });
  return pieces.join('') + fillBetween(skeleton, text.slice(copied));
};
