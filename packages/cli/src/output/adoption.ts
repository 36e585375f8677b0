import type { AdoptedFolder, EditedFile } from '@stowline/core/run/entry';
import { printablePath } from '@stowline/core/support/entry';
import { count } from './words';

const mostListed = { identical: 30, edited: 200, missing: 30, unknown: 30 };
const states = ['identical', 'edited', 'missing', 'unknown'] as const;

function editedLine({ path, differs, handler }: EditedFile): string {
  return `${printablePath(path)} (${differs === 'content' ? '' : `its ${differs}; `}handler: ${handler})`;
}

export function adoptionLines(found: AdoptedFolder, verbose = false): string[] {
  return states.flatMap((state) => {
    const shown = found[state].slice(0, verbose ? undefined : mostListed[state]);
    const more = found[state].length - shown.length;
    return [
      ...shown.map((file) => (typeof file === 'string' ? printablePath(file) : editedLine(file))),
      ...(more > 0 ? [`… and ${count(more)} more; -v lists them all`] : []),
    ].map((line) => `${state.padEnd(9)}  ${line}`);
  });
}

export function adoptionTotals(found: AdoptedFolder): string {
  return states.map((state) => `${count(found[state].length)} ${state}`).join(', ');
}
