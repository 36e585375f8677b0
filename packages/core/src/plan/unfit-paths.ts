// What the target's disk could not hold as it is desired. It is refused before anything looks at those paths.
import { lstatSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Flag } from '../state/records';
import type { Problem } from '../support/error';
import { folded } from '../support/letter-case';
import { isWindows, printablePath } from '../support/paths';
import type { Desired } from '../tasks/desired-tree';
import type { PlanInput } from './plan';

const mostReported = 20;
const longestName = 255;
const deviceName = /^(con|prn|aux|nul|(com|lpt)[\d¹²³]|conin\$|conout\$) *(\.|$)/i;

function caseTwins(entries: Iterable<Desired>): Problem[] {
  const seen = new Map<string, Desired>();
  const problems: Problem[] = [];
  for (const one of entries) {
    const key = folded(one.path);
    const other = seen.get(key);
    if (!other) seen.set(key, one);
    // Beneath twin directories, naming those is enough.
    else if (other.parent?.path === one.parent?.path) {
      problems.push({
        code: 'DUPLICATE_PATH',
        message: `${printablePath(other.path)} of ${other.claimant.task} and ${printablePath(one.path)} of ${one.claimant.task} differ only in case or Unicode form, which this disk does not tell apart.`,
        hint: 'Exclude or rename one of them.',
        location: one.claimant.declared?.(),
      });
    }
  }
  return problems;
}

/** Why Windows cannot have a file of this name, if it cannot. */
function faultOnWindows(name: string): string | undefined {
  const forbidden = /[<>:"|?*]|[^ -\u{10ffff}]/u.exec(name)?.[0];
  if (forbidden) return `it has the character ${JSON.stringify(forbidden)}`;
  if (/[. ]$/.test(name)) return 'it ends in a dot or a space';
  if (name.length > longestName) return `it is longer than ${longestName} characters`;
  return deviceName.test(name) ? 'it is that of a device' : undefined;
}

/** It takes a privilege or the developer mode, and only trying tells. */
function mayMakeLinks(): boolean {
  const scratch = mkdtempSync(join(tmpdir(), 'stowline-'));
  try {
    symlinkSync('nothing', join(scratch, 'link'), 'file');
    return lstatSync(join(scratch, 'link')).isSymbolicLink();
  } catch {
    return false;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function unfitForWindows({ desired, records }: Pick<PlanInput, 'desired' | 'records'>): Problem[] {
  const problems: Problem[] = [];
  let mayLink: boolean | undefined;
  for (const { path, parent, type, content, flags, claimant } of desired.values()) {
    if (!parent || !claimant.running) continue;
    const refuse = (code: string, why: string, hint: string): void => {
      const message = `${claimant.task} wants ${printablePath(path)}, ${why}.`;
      problems.push({ code, message, hint, location: claimant.declared?.() });
    };
    const fault = faultOnWindows(path.slice(parent.path.length).replace(/^\\/, ''));
    if (fault) refuse('INVALID_PATH', `whose name Windows does not allow: ${fault}`, 'Exclude or rename it.');
    else if (flags & Flag.atomic)
      refuse('NOT_ATOMIC', 'and Windows cannot replace a link in one step', "Leave out 'atomic' on Windows.");
    else if (type === 'link' && records.get(path)?.content !== content) {
      mayLink ??= mayMakeLinks();
      const hint =
        "Run as an administrator or turn on the developer mode; or exclude it, or deploy a copy with 'followLinks'.";
      if (!mayLink) refuse('LINK_NOT_ALLOWED', 'which is a link, and this user may not make links', hint);
    }
  }
  return problems;
}

/** For a disk that ignores case. */
export function unfitPaths(input: Pick<PlanInput, 'desired' | 'records'>): Problem[] {
  return [...caseTwins(input.desired.values()), ...(isWindows ? unfitForWindows(input) : [])].slice(0, mostReported);
}
