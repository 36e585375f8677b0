import { isBinary } from '../formats/text';
import { Flag, type Index } from '../state/records';
import { realPathOf } from '../support/files';
import { sha256 } from '../support/hash';
import { formatMode } from '../support/modes';
import { isWindows, printablePath } from '../support/paths';
import type { Reporter } from '../support/reporter';
import { layerSecrets } from '../support/secrets/layers';
import { linesHoldingSecrets, mayHoldSecrets } from '../support/secrets/lines';
import { searchableText } from '../support/secrets/registry';
import { noStamp } from '../support/stamp';
import { SourceReader } from '../workers/content-source';
import type { Desired, DesiredTree } from './desired-tree';
import { likelyEdited } from './likely-edited';

const forChanged = { files: 5000, bytes: 32 * 2 ** 20 };
/** These were searched when they came, but for the secrets of that time. */
const forUnchanged = { files: 500, bytes: 2 * 2 ** 20 };
const mostWarnings = 20;

function isLayerFile({ source }: Desired): boolean {
  const files = layerSecrets()?.files;
  return Boolean(files?.size && source && 'file' in source && files.has(realPathOf(source.file)));
}

/** Notes the lines, and tells whether one of them surely holds a secret. */
function search(file: Desired, bytes: Uint8Array): boolean {
  if (isBinary(bytes)) return false;
  const text = searchableText(bytes);
  const { lines, isSure } = isLayerFile(file)
    ? { lines: text.split('\n').map((_, line) => line + 1), isSure: true }
    : linesHoldingSecrets(text);
  if (lines.length > 0)
    file.secretLines = { content: sha256(bytes), lines: [...(file.secretLines?.lines ?? []), ...lines] };
  return isSure;
}

/** Returns the files that surely hold one. */
function searchCopied(tree: DesiredTree, { records }: Index): Desired[] {
  const changed: Desired[] = [];
  const unchanged: Desired[] = [];
  for (const file of tree.entries.values()) {
    if (!file.source || !file.claimant.running || (file.flags & Flag.secret && !file.secretLines)) continue;
    const record = records.get(file.path);
    const isSame = file.origin === noStamp ? record?.content === file.content : record?.origin === file.origin;
    (isSame ? unchanged : changed).push(file);
  }
  const reader = new SourceReader();
  try {
    return [...likelyEdited(changed, forChanged), ...likelyEdited(unchanged, forUnchanged)].filter(
      (file) => file.source && search(file, reader.read(file.source)),
    );
  } finally {
    reader.close();
  }
}

/** Whether all users could read a file of this mode there. A directory counts as closed only if a script closes it. */
export function isOpenToOthers({ parent }: Pick<Desired, 'parent'>, mode: number): boolean {
  if (isWindows || (mode & 0o004) === 0) return false;
  for (let above = parent; above; above = above.parent) if (above.hasChosenMode && !(above.mode & 0o001)) return false;
  return true;
}

/**
 * Looks for secrets that no filter put there, so that diffs can hide them even once they are old, and warns of each
 * secret that all could read. The modes must be set. They stay, as the text of a secret may also be a host's name.
 */
export function noteCopiedSecrets(tree: DesiredTree, index: Index, reporter: Reporter): void {
  const holders = new Set(mayHoldSecrets() ? searchCopied(tree, index) : []);
  for (const file of tree.entries.values()) if (file.flags & Flag.secret && file.claimant.running) holders.add(file);
  const open = [...holders].filter((file) => file.type === 'file' && isOpenToOthers(file, file.mode));
  for (const { path, mode } of open.slice(0, mostWarnings)) {
    reporter.warn(
      `${printablePath(path)} holds a secret, and its mode ${formatMode(mode)} lets every user read it. Give it a permission such as 0640.`,
    );
  }
  if (open.length > mostWarnings)
    reporter.warn(`… and ${open.length - mostWarnings} more files with secrets that every user can read.`);
}
