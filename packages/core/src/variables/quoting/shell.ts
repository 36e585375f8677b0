import { followsBackslash } from './scalars';
import { type Place, type Stretch, stretchesOf } from './shell-places';
import type { Quoting, Skeleton, Slot } from './skeleton';

const plainWord = /^[\w@%+:./-]+$/;

function singleQuoted(value: string): string {
  return value.replaceAll("'", "'\\''");
}

const writers: Readonly<Record<Place, (value: string) => string | undefined>> = {
  bare: (value) => (plainWord.test(value) ? value : `'${singleQuoted(value)}'`),
  single: singleQuoted,
  double: (value) => value.replace(/[\\"$`]/g, '\\$&'),
  ansi: (value) => value.replace(/[\\']/g, '\\$&'),
  comment: (value) => value.replace(/[\r\n]/g, ' '),
  here: (value) => value.replace(/[\\$`]/g, '\\$&'),
  'quoted here': String,
  opaque: (value) => (plainWord.test(value) ? value : undefined),
};

function fillStretch(skeleton: Skeleton, { place, text, within }: Stretch): string {
  const expands = place === 'bare' || place === 'double' || place === 'here';
  const write = (slot: Slot, start: number, end: number): string => {
    const { value } = slot;
    const written = writers[place](value);
    if (value.includes('\0')) return skeleton.refuse(slot, 'it holds NUL');
    if (written === undefined)
      return skeleton.refuse(slot, 'it is no plain word, and stands in backquotes, arithmetic or an expansion');
    if ((expands || place === 'ansi') && followsBackslash(text, start))
      return skeleton.refuse(slot, 'a backslash stands before it');
    if (within?.stripsTabs && /(?:^|\n)\t/.test(value)) return skeleton.refuse(slot, '<<- would strip its tabs');
    // After `$NAME` it would lengthen the name, and before `>` a number would name a file descriptor.
    const name = expands ? /\$\w*$/.exec(text.slice(Math.max(0, start - 100), start)) : null;
    const joins = name !== null && !followsBackslash(text, start - name[0].length);
    if (joins && place === 'here') return skeleton.refuse(slot, 'it would become part of the name before it');
    const isDescriptor = place === 'bare' && /^\d+$/.test(value) && /[<>]/.test(text.charAt(end));
    return joins || isDescriptor ? `""${written}` : written;
  };
  const filled = skeleton.fill(text, write);
  const endsEarly = (line: string): boolean => line.replace(/^\t+/, '') === within?.delimiter;
  if (within && filled.split('\n').some(endsEarly))
    for (const slot of skeleton.slotsIn(text)) skeleton.refuse(slot, 'a line of it would end the here-document');
  return filled;
}

export const shell: Quoting = (skeleton) =>
  stretchesOf(skeleton.text)
    .map((stretch) => (skeleton.hasSlots(stretch.text) ? fillStretch(skeleton, stretch) : stretch.text))
    .join('');
