// Applications read YAML 1.1 (PyYAML, SnakeYAML) or 1.2, so what is written here must mean the same in both.
import { doubleQuoted, isPrintable } from '../document/syntax';
import { type Plain, type Scalar, scalar } from '../document/tree';

const word = /^(?:y|n|yes|no|on|off|true|false|null|~|=|<<|[-+]?\.(?:inf|nan))$/i;
const numeric = /^[-+]?(?:[\d.][\d_:]*(?:\.[\d_]*)?(?:e[-+]?\d+)?|0[xob][\da-f_]+)$|^\d{4}-\d\d?-\d\d?(?:$|[t \t])/i;

/** Whether some reader takes this text, without quotes, for something other than a string. */
export function isAmbiguous(text: string): boolean {
  return word.test(text) || numeric.test(text);
}

function isPlainSafe(text: string, isInFlow: boolean): boolean {
  if (isAmbiguous(text) || /^$|^[\s?:,[\]{}#&*!|>'"%@`]|^-(?:\s|$)|^---|^\.\.\.|[\t\n]|:(?:\s|$)|\s#|\s$/.test(text)) {
    return false;
  }
  return !isInFlow || !/[,:?[\]{}]/.test(text);
}

interface Setting {
  readonly isInFlow: boolean;
  /** The source of the value that is replaced. */
  readonly like: string;
  /** For the lines of a block scalar that had none. */
  readonly indent: string;
  canEncode(text: string): boolean;
}

function blockScalar(value: string, { like, indent }: Setting): string | undefined {
  if (/^\s|^$|\n\s*\n$|\n[ \t]+$/.test(value)) return undefined;
  const lines = value.replace(/\n$/, '').split('\n');
  const style = like.startsWith('>') && lines.length === 1 ? '>' : '|';
  const comment = /^\S+([ \t]+#.*)/.exec(like)?.[1] ?? '';
  const inner = (/^[|>][-+]?(?!\S)/.test(like) && /\n( +)\S/.exec(like)?.[1]) || indent;
  const header = style + (value.endsWith('\n') ? '' : '-') + comment;
  return [header, ...lines.map((line) => line && inner + line)].join('\n');
}

function spellString(value: string, setting: Setting): string {
  const { like, isInFlow, canEncode } = setting;
  if (isPrintable(value, canEncode)) {
    const block = /^[|>]/.test(like) ? blockScalar(value, setting) : undefined;
    if (block) return block;
    if (like.startsWith("'") && !/[\t\n]/.test(value)) return `'${value.replaceAll("'", "''")}'`;
    if (!like.startsWith('"') && isPlainSafe(value, isInFlow)) return value;
  }
  return doubleQuoted(value, canEncode, '\\U');
}

export function createScalar(value: Plain, setting: Setting): Scalar {
  if (typeof value === 'string') return scalar(spellString(value, setting), value);
  // YAML 1.1 takes 1e21 for a string.
  return scalar(typeof value === 'number' ? String(value).replace(/^(-?\d+)e/, '$1.0e') : String(value), value);
}
