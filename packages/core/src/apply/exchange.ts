import { lstatSync, renameSync } from 'node:fs';
import { lstatIfPresent } from '../support/files';
import type { CommitStep } from './journal';
import { exchangeNames } from './system-calls';

type Exchange = Extract<CommitStep, { op: 'exchange' }>;

const spareOf = (other: string): string => `${other}.spare`;

/** A rename cannot put a link in the place of a directory, or the reverse. False if the path was missing for a moment. */
export async function exchange({ path, other }: Exchange): Promise<boolean> {
  if (await exchangeNames(path, other)) return true;
  renameSync(path, spareOf(other));
  renameSync(other, path);
  renameSync(spareOf(other), other);
  return false;
}

export async function undoExchange(step: Exchange): Promise<void> {
  const { path, other, toLink } = step;
  if (lstatIfPresent(spareOf(other))) renameSync(spareOf(other), lstatIfPresent(path) ? other : path);
  const found = lstatIfPresent(other);
  if (!found || found.isSymbolicLink() === toLink) return;
  if (!lstatIfPresent(path)) renameSync(other, path);
  else if (lstatSync(path).isSymbolicLink() === toLink) await exchange(step);
}
