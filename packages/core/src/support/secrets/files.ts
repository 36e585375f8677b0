import { readFileSync, statSync } from 'node:fs';
import { realPathOf } from '../files';
import { layerSecrets } from './layers';
import { linesHoldingSecrets, mayHoldSecrets } from './lines';
import { searchableText } from './registry';

/** A larger file is data or a program, and searching those would take longer than packing them. */
const largestSearched = 4 * 2 ** 20;

/** Those of these files that hold a secret in plain text. */
export function filesWithSecrets(files: readonly string[]): string[] {
  const layers = layerSecrets();
  const spelled = layers?.inConfig ?? [];
  if (!mayHoldSecrets()) return [];
  return files.filter((file) => {
    if (layers?.files.has(realPathOf(file))) return true;
    if (statSync(file).size > largestSearched) return false;
    const bytes = readFileSync(file);
    const text = searchableText(bytes);
    if (text.includes('\0')) return false;
    const isSpelled = (value: string): boolean => [...'\'"`'].some((quote) => text.includes(quote + value + quote));
    return (/\.[cm]?[jt]s$/i.test(file) && spelled.some(isSpelled)) || linesHoldingSecrets(text).lines.length > 0;
  });
}
