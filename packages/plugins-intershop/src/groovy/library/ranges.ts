import { checkSize } from '../basics';
import { thrown } from '../exceptions';
import { unsupported } from '../position';
import { ranges, typeNameOf, type Value } from '../values';

export function rangeOf(from: Value, to: Value, isExclusive: boolean): Value[] {
  const isText = typeof from === 'string' && typeof to === 'string' && from.length === 1 && to.length === 1;
  const [first, last] = isText ? [from.charCodeAt(0), to.charCodeAt(0)] : [from, to];
  if (typeof first !== 'number' || typeof last !== 'number')
    throw unsupported(`Stowline has no range from a ${typeNameOf(from)} to a ${typeNameOf(to)}.`);
  const length = Math.abs(last - first) + (isExclusive ? 0 : 1);
  checkSize(length);
  const codes = Array.from({ length }, (_, index) => (last < first ? first - index : first + index));
  const range = isText ? codes.map((code) => String.fromCharCode(code)) : codes;
  ranges.set(range, { from, to, isExclusive });
  return range;
}

/** `items[1..-1]` and `items[0, 2]`. Negative bounds count from the end. */
export function slice<Item>(items: readonly Item[], indexes: Value[]): Item[] {
  const absolute = (index: Value): number => {
    if (typeof index !== 'number') throw unsupported(`A ${typeNameOf(index)} is no index.`);
    return index < 0 ? index + items.length : index;
  };
  const bounds = ranges.get(indexes);
  const positions = bounds ? rangeOf(absolute(bounds.from), absolute(bounds.to), bounds.isExclusive) : indexes;
  return positions.map((position) => {
    const item = items[bounds ? (position as number) : absolute(position)];
    if (item === undefined) throw thrown('IndexOutOfBoundsException', `There is no index ${position}`);
    return item;
  });
}
