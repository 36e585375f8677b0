import type { Limits } from '../api/limits';
import type { Decision } from '../api/modification';
import { scriptError } from '../scripts/script-location';
import type { StateLocation } from '../state/index-file';
import type { MergeBases } from '../state/merge-bases';
import { asidePathOf, isInLoadedFolder } from '../state/side-files';
import { type Problem, StowlineError } from '../support/error';
import { sha256 } from '../support/hash';
import { printablePath } from '../support/paths';
import { problemsOf } from '../support/problems-of';
import { type ContentSource, readSource, sizeOf } from '../workers/content-source';
import { builtInHandlers, type Handler, type Handlers } from './handlers';
import type { Conflict, Outcome } from './plan';

export interface DecisionContext {
  readonly handlers: Handlers;
  readonly bases: MergeBases;
  readonly limits: Limits;
  readonly location?: StateLocation;
}

const defaultBackupSuffix = '-backup';

function liveSourceOf({ path, actual }: Conflict): ContentSource | undefined {
  return actual?.type === 'file' ? { file: path, size: actual.size ?? 0 } : undefined;
}

const formerBasesOf = new WeakMap<DecisionContext, (path: string) => string | undefined>();

async function baseOf({ path, kind, base }: Conflict, context: DecisionContext): Promise<string | undefined> {
  if (base !== undefined || kind !== 'pre-existing' || !context.location) return base;
  const lookUp = formerBasesOf.get(context) ?? (await import('./former-bases')).formerBases(context.location);
  formerBasesOf.set(context, lookUp);
  return lookUp(path);
}

async function merge(conflict: Conflict, context: DecisionContext): Promise<Outcome> {
  const { path, actual, desired } = conflict;
  const { bases, limits } = context;
  // A deleted file holds no edit to carry over, and the application needs it.
  if (!actual) return { action: 'overwrite' };
  const live = liveSourceOf(conflict);
  if (!live || !desired?.source) return { action: 'keep' };
  const base = await baseOf(conflict, context);
  if (Math.max(sizeOf(live), sizeOf(desired.source)) > limits.filteredFileBytes) {
    return base === desired.content
      ? { action: 'keep' }
      : { action: 'conflict', conflicts: ['it is too large to merge'] };
  }
  const local = readSource(live);
  const next = readSource(desired.source);
  if (base === sha256(next) || actual.content === desired.content) return { action: 'write', bytes: local };
  const shipped = base === undefined ? undefined : bases.read(base);
  if (!shipped) return { action: 'conflict', conflicts: ['the version that it started from is not known'] };
  const { mergeThreeWay } = await import('../formats/merge');
  const result = await mergeThreeWay({ path, base: shipped, local, next, limits });
  return 'merged' in result
    ? { action: 'write', bytes: result.merged }
    : { action: 'conflict', conflicts: result.conflicts };
}

function aborted({ path, kind }: Conflict, { label, declared }: Handler): Problem {
  const what = { edited: 'was edited', deleted: 'was deleted', 'pre-existing': 'was there before Stowline' }[kind];
  return {
    code: 'MODIFIED',
    message: `${printablePath(path)} ${what}, and ${label} aborts the run.`,
    hint: 'Undo the change, or give the path another handler. Nothing has been changed.',
    location: declared?.(),
  };
}

async function ask(handler: Handler, conflict: Conflict): Promise<Decision> {
  const { decision: decides } = handler;
  if (typeof decides === 'string') return decides as Decision;
  const read = async (source: ContentSource | undefined): Promise<Uint8Array | undefined> =>
    source && readSource(source);
  try {
    const decision = await decides({
      path: conflict.path,
      kind: conflict.kind,
      obsolete: conflict.desired === undefined,
      current: () => read(liveSourceOf(conflict)),
      desired: () => read(conflict.desired?.source),
    });
    const isValid =
      typeof decision === 'string'
        ? builtInHandlers.includes(decision)
        : typeof decision === 'object' &&
          decision !== null &&
          ('backup' in decision ? typeof decision.backup === 'string' : ArrayBuffer.isView(decision.write));
    if (isValid) return decision;
    throw new StowlineError({
      code: 'INVALID_DECISION',
      message: `For ${conflict.path}, ${handler.label} returned something that is no decision.`,
      hint: `Return one of ${builtInHandlers.join(', ')}, { backup: suffix } or { write: bytes }.`,
    });
  } catch (error) {
    throw scriptError(error, handler.declared?.(), `For ${conflict.path}, ${handler.label}`);
  }
}

function stemOf(path: string, { sideFiles }: Handler, { location }: DecisionContext): string | undefined {
  const goesToState = sideFiles === undefined ? isInLoadedFolder(path) : sideFiles === 'state';
  return goesToState && location ? asidePathOf(location, path) : undefined;
}

function backup(suffix: string, handler: Handler, stem: string | undefined): Outcome {
  if (suffix !== '' && !/[/\\\0]/.test(suffix)) return { action: 'backup', suffix, stem };
  const message = `${JSON.stringify(suffix)} cannot end the name of a backup.`;
  return {
    action: 'refuse',
    problem: { code: 'INVALID_OPTION', message, hint: "Give a suffix such as '.bak'.", location: handler.declared?.() },
  };
}

/** The one function that settles every conflict. */
export async function decide(conflict: Conflict, context: DecisionContext): Promise<Outcome> {
  try {
    const handler = context.handlers.find(conflict.path, conflict.desired === undefined);
    const decision = await ask(handler, conflict);
    if (decision === 'abort') return { action: 'refuse', problem: aborted(conflict, handler) };
    const stem = stemOf(conflict.path, handler, context);
    if (decision === 'merge') {
      const outcome = await merge(conflict, context);
      return outcome.action === 'conflict' ? { ...outcome, stem } : outcome;
    }
    if (decision === 'backup') return backup(handler.suffix ?? defaultBackupSuffix, handler, stem);
    if (typeof decision === 'string') return { action: decision };
    if ('backup' in decision) return backup(decision.backup, handler, stem);
    const { desired } = conflict;
    if (!desired?.source) return { action: 'keep' };
    // The index holds the hash of what was shipped, and staging will see only the handler's bytes.
    desired.content ??= sha256(readSource(desired.source));
    return { action: 'write', bytes: decision.write };
  } catch (error) {
    return { action: 'refuse', problem: problemsOf(error)[0] as Problem };
  }
}
