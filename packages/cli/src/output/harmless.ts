import { unprintable } from '@stowline/core/support/entry';
import type { Colors } from './colors';

/** Stands for the escape character in our own colours. No file can hold it, as it differs in each process. */
const colorMark = String.fromCharCode(...Array.from({ length: 4 }, () => 0xe000 + Math.floor(Math.random() * 0x1900)));
const colorCode = `${colorMark}\\[\\d+m`;
const dangerous = new RegExp(`\\r(?!(?:${colorCode})*(?:\\n|$))|(?![\\r\\n\\t])${unprintable.source}`, 'gu');
const dangerousInJson = new RegExp(unprintable.source, 'gu');

function hex(character: string, width: number): string {
  return character.charCodeAt(0).toString(16).padStart(width, '0');
}

/** Colours that `harmless` lets through. */
export function markedColors(colors: Colors): Colors {
  const marked = Object.entries(colors).map(([name, paint]) => {
    if (typeof paint !== 'function') return [name, paint];
    const [open, close] = paint('|').replaceAll('\x1b', colorMark).split('|');
    return [name, (text: unknown): string => `${open}${text}${close}`];
  });
  return colors.isColorSupported ? Object.fromEntries(marked) : colors;
}

export function withoutColors(text: string): string {
  return text.includes(colorMark) ? text.replace(new RegExp(colorCode, 'g'), '') : text;
}

/** A file's name or content must not be able to steer the terminal, not even to choose a colour: one of them hides. */
export function harmless(text: string): string {
  return text
    .replace(dangerous, (found) => (found > '\xff' ? `\\u${hex(found, 4)}` : `\\x${hex(found, 2)}`))
    .replaceAll(colorMark, '\x1b');
}

/** `JSON.stringify` leaves the controls beyond ASCII as they are. */
export function harmlessJson(json: string): string {
  return json.replace(dangerousInJson, (found) => `\\u${hex(found, 4)}`);
}
