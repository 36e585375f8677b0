import { thrown } from './exceptions';
import { unsupported } from './position';
import { GroovyObject, type Value } from './values';

/** A BigDecimal, which is what a literal with a point and every quotient is. */
export class Decimal extends GroovyObject {
  readonly typeName = 'BigDecimal';

  constructor(
    readonly digits: bigint,
    readonly scale: number,
  ) {
    super();
  }

  override isTrue(): boolean {
    return this.digits !== 0n;
  }

  override text(): string {
    const sign = this.digits < 0n ? '-' : '';
    const digits = String(magnitude(this.digits));
    const exponent = digits.length - 1 - this.scale;
    if (this.scale < 0 || exponent < -6)
      return `${sign}${digits.replace(/^.(?=.)/, '$&.')}E${exponent > 0 ? '+' : ''}${exponent}`;
    const padded = digits.padStart(this.scale + 1, '0');
    return sign + (this.scale === 0 ? padded : `${padded.slice(0, -this.scale)}.${padded.slice(-this.scale)}`);
  }
}

export type Numeric = number | bigint | Decimal;

export function isNumeric(value: Value | undefined): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof Decimal;
}

const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const shifted = (value: bigint, places: number): bigint => value * 10n ** BigInt(places);

export function decimalOf(value: Numeric): Decimal {
  return value instanceof Decimal ? value : new Decimal(BigInt(value), 0);
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, whole, fraction = ''] = /^([+-]?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  return whole === undefined ? undefined : new Decimal(BigInt(whole + fraction), fraction.length);
}

export function toLong(value: Numeric): bigint {
  const { digits, scale } = decimalOf(value);
  return BigInt.asIntN(64, scale < 0 ? shifted(digits, -scale) : digits / shifted(1n, scale));
}

export function toInt(value: Numeric): number {
  return Number(BigInt.asIntN(32, toLong(value)));
}

export function parseWhole(text: string, bits: 32 | 64): bigint | undefined {
  const value = /^[+-]?\d+$/.test(text) ? BigInt(text) : undefined;
  return value !== undefined && BigInt.asIntN(bits, value) === value ? value : undefined;
}

function aligned(left: Numeric, right: Numeric): [bigint, bigint, number] {
  const [a, b] = [decimalOf(left), decimalOf(right)];
  const scale = Math.max(a.scale, b.scale);
  return [shifted(a.digits, scale - a.scale), shifted(b.digits, scale - b.scale), scale];
}

export function compareNumbers(left: Numeric, right: Numeric): number {
  const [a, b] = left instanceof Decimal || right instanceof Decimal ? aligned(left, right) : [left, right];
  return a < b ? -1 : a > b ? 1 : 0;
}

function roundedTo({ digits, scale }: Decimal, places: number): Decimal {
  if (scale <= places) return new Decimal(digits, scale);
  const unit = shifted(1n, scale - places);
  return new Decimal(((magnitude(digits) + unit / 2n) / unit) * (digits < 0n ? -1n : 1n), places);
}

/** Exact if it can be. Otherwise Groovy rounds twice: to ten digits more than the operands have, and to ten places. */
function divide(a: Decimal, b: Decimal): Decimal {
  const lengthOf = ({ digits }: Decimal): number => String(magnitude(digits)).length;
  const most = lengthOf(a) + lengthOf(b) * 4 + 12;
  for (let extra = 0; extra <= most; extra++) {
    const dividend = shifted(a.digits, extra);
    if (dividend % b.digits === 0n) return new Decimal(dividend / b.digits, a.scale - b.scale + extra);
  }
  const long = new Decimal(shifted(a.digits, most) / b.digits, a.scale - b.scale + most);
  const precise = roundedTo(long, long.scale - lengthOf(long) + Math.max(lengthOf(a), lengthOf(b)) + 10);
  return roundedTo(precise, Math.max(a.scale, b.scale, 10));
}

const wholeOperations: Readonly<Record<string, (a: bigint, b: bigint, bits: number) => bigint>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '%': (a, b) => a % b,
  intdiv: (a, b) => a / b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b, bits) => a << (b & BigInt(bits - 1)),
  '>>': (a, b, bits) => a >> (b & BigInt(bits - 1)),
  '>>>': (a, b, bits) => BigInt.asUintN(bits, a) >> (b & BigInt(bits - 1)),
};

function power(base: Numeric, exponent: Numeric): number {
  const result = typeof base === 'number' && typeof exponent === 'number' ? base ** exponent : Number.NaN;
  if ((result | 0) === result) return result;
  throw unsupported('Stowline computes ** only where the result is an Integer.');
}

/** Whole numbers wrap around as Java's do. */
export function calculate(operator: string, left: Numeric, right: Numeric): Numeric | undefined {
  if (['/', '%', 'intdiv'].includes(operator) && compareNumbers(right, 0) === 0)
    throw thrown('ArithmeticException', 'Division by zero');
  if (operator === '/') return divide(decimalOf(left), decimalOf(right));
  if (operator === '**') return power(left, right);
  if (left instanceof Decimal || right instanceof Decimal) {
    const [x, y] = [decimalOf(left), decimalOf(right)];
    if (operator === '*') return new Decimal(x.digits * y.digits, x.scale + y.scale);
    const [a, b, scale] = aligned(x, y);
    return operator === '+' ? new Decimal(a + b, scale) : operator === '-' ? new Decimal(a - b, scale) : undefined;
  }
  const isInt = typeof left === 'number' && (typeof right === 'number' || /^[<>]/.test(operator));
  const result = wholeOperations[operator]?.(BigInt(left), BigInt(right), isInt ? 32 : 64);
  if (result === undefined) return undefined;
  return isInt ? Number(BigInt.asIntN(32, result)) : BigInt.asIntN(64, result);
}
