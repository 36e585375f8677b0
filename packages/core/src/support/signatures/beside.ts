import { readIfPresent } from '../files';
import { searchableText } from '../secrets/registry';

/** The text of `<file>.sig`, which is UTF-16 where PowerShell's `>` has written it. */
export function readSignatureBeside(file: string): string | undefined {
  const bytes = readIfPresent(`${file}.sig`);
  return bytes && searchableText(bytes);
}
