import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { replacePrivate } from '../support/files';
import type { StateLocation } from './index-file';
import type { Anchor, StoredResource } from './records';
import { anchorOf, relocateAll, relocationOf } from './relocate';
import { encodeState, readStateValue, type StateFormat } from './state-file';

/** Work that a run has promised and not yet finished. */
export interface Pending {
  /** The `remember` keys of steps. */
  readonly owed: readonly string[];
  /** Resources that may or may not be in place. */
  readonly unsettled: readonly StoredResource[];
}

const pendingFormat: StateFormat = {
  name: 'pending',
  version: 1,
  whenDamaged:
    "Delete it, run 'deploy deploy', and restart the services yourself: it only lists work that is still owed.",
};

function pendingFile({ stateDirectory }: StateLocation): string {
  return join(stateDirectory, 'pending.jsonl');
}

export function readPending(location: StateLocation): Pending {
  const stored = readStateValue<Pending & { anchor: Anchor }>(pendingFile(location), pendingFormat);
  if (!stored) return { owed: [], unsettled: [] };
  return relocateAll(stored, relocationOf(stored.anchor, location.installationDirectory));
}

export function writePending(
  location: StateLocation,
  anchor: Anchor,
  { owed, unsettled }: Pending,
  flush: boolean,
): void {
  if (owed.length + unsettled.length === 0) rmSync(pendingFile(location), { force: true });
  else
    replacePrivate(
      pendingFile(location),
      encodeState(pendingFormat, [{ anchor: anchorOf(anchor), owed, unsettled }]),
      flush,
    );
}
