import type { Change } from '../api/tasks';
import { isSameResource, type ResourceChange } from '../plan/plan-resources';
import type { Index } from '../state/records';
import { hiddenText, redact } from '../support/secrets/registry';
import { shellWord } from '../support/shell-word';

/** They tie a command to its installation, and no script sets them. */
const bookkeeping = new Set(['origin', 'localDirectory']);
/** They say when a step runs and how long it may take, and the diff of its declaration has them. */
const circumstances = new Set(
  'kind moment functionHash timeout retries interval failOn autoStart restartOn reloadOn stopSignal log logSize verifyCertificate exclude'.split(
    ' ',
  ),
);
/** What a reviewer reads first. */
const work = new Set(['command', 'start', 'stop', 'status', 'run', 'url']);
/** A declaration stores `null` in place of a secret in these. */
const mayBeHidden = /^(?:(?:env|headers)\.|input$)/;

function linesOf(key: string, value: unknown): string[] {
  if (value === undefined) return [];
  const isWords = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  if (typeof value === 'object' && value !== null && !isWords)
    return Object.entries(value).flatMap(([name, item]) => linesOf(key ? `${key}.${name}` : name, item));
  if (isWords && value.length === 0) return [];
  const plain = value === null && mayBeHidden.test(key) ? hiddenText : String(value);
  // Masked whole, as a secret may span lines, and quoting would change it.
  const text = isWords ? value.map((word) => shellWord(redact(String(word)))).join(' ') : redact(plain);
  const [first, ...others] = text.replace(/\n$/, '').split('\n');
  // Indented, so that no line of a command passes for another field.
  return [`${key || 'value'}: ${first}`, ...others.map((line) => `  | ${line}`)];
}

function fieldsOf(spec: unknown, omits: (name: string) => boolean): string[][] {
  if (typeof spec !== 'object' || spec === null || Array.isArray(spec)) return [linesOf('', spec)];
  const fields = Object.entries(spec).sort(([a], [b]) => Number(work.has(b)) - Number(work.has(a)));
  return fields.flatMap(([name, value]) => {
    if (omits(name)) return [];
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isTable
      ? Object.entries(value).map(([key, item]) => linesOf(`${name}.${key}`, item))
      : [linesOf(name, value)];
  });
}

/** What a step runs, as whom and in which environment. */
export function describeStep(details: object): string[] {
  return fieldsOf(details, (name) => bookkeeping.has(name) || circumstances.has(name)).flat();
}

/** Every field of a declaration, with `-` and `+` before those that go and come. */
export function declarationDiff({ action, resource }: ResourceChange, { header }: Index): string {
  const installed = action === 'remove' ? resource : header?.resources.find((other) => isSameResource(other, resource));
  const [before = [], after = []] = [installed, action === 'remove' ? undefined : resource].map((side) =>
    side ? fieldsOf(side.spec, (name) => bookkeeping.has(name)).flatMap((lines) => lines.join('\n') || []) : [],
  );
  const marked = (sign: string, field: string): string => field.replace(/(?<=^|\n)/g, sign);
  const nameOf = (field: string): string => field.slice(0, field.indexOf(': '));
  const gone = new Set(before.filter((field) => !after.includes(field)));
  const lines = after.flatMap((field) => {
    if (before.includes(field)) return marked(' ', field);
    const former = [...gone].filter((other) => nameOf(other) === nameOf(field) && gone.delete(other));
    return [...former.map((other) => marked('-', other)), marked('+', field)];
  });
  return [...lines, ...[...gone].map((field) => marked('-', field))].join('\n');
}

export function isDeclaration(change: Change): change is ResourceChange {
  return 'resource' in change;
}
