import { join } from 'node:path';
import type { ModificationHandler } from '../api/modification';
import type { Patterns } from '../api/selection';
import type { LoadedConfig } from '../config/load-config';
import { SelectionIndex } from '../formats/selection-index';
import type { ProjectGraph } from '../model/project-node';
import type { Declared } from '../scripts/script-location';
import type { IndexHeader, StoredHandler } from '../state/records';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { suggest } from '../support/suggest';

export const builtInHandlers: readonly string[] = ['overwrite', 'keep', 'abort', 'backup', 'merge'];

const sideFilePlaces = ['beside', 'state'];

/** A modification handler, ready to be asked. */
export interface Handler {
  /** For messages. */
  readonly label: string;
  /** A built-in handler's name, or a user's function. */
  readonly decision: string | ModificationHandler;
  readonly suffix?: string;
  readonly sideFiles?: string;
  readonly rank: number;
  readonly ignoreDrift?: boolean;
  readonly keepOnUndeploy?: boolean;
  readonly declared?: Declared;
}

export interface HandlerSources {
  readonly config: LoadedConfig | undefined;
  readonly graph: ProjectGraph | undefined;
  /** What the index holds. */
  readonly stored: IndexHeader | undefined;
  /** False when the modules' scripts could not be run, so that the stored handlers stand in for theirs. */
  readonly isComplete: boolean;
}

/** A function cannot be stored. When its script is out of reach, `keep` is the choice that loses nothing. */
function storable(handler: Handler['decision']): string {
  return typeof handler === 'string' ? handler : 'keep';
}

function patternsOf(patterns: Patterns | undefined): string[] | undefined {
  const list = [patterns ?? []].flat();
  return list.every((pattern) => typeof pattern === 'string') ? list : undefined;
}

/** Finds the handler for a path. */
export class Handlers {
  readonly priorities: readonly string[];
  private readonly fallback: Handler;
  private readonly live = new SelectionIndex<Handler>();
  private readonly former = new SelectionIndex<Handler>();
  private readonly storedForms = new Map<Handler, StoredHandler>();

  constructor(private readonly sources: HandlerSources) {
    const { graph, stored } = sources;
    // The graph's has the assembly's settings too.
    const config = graph?.config ?? sources.config;
    const priorities = config ? (config.values.modificationPriorities ?? []) : (stored?.priorities ?? []);
    this.priorities = priorities.includes('default') ? priorities : ['default', ...priorities];
    const named = Object.assign({}, ...(config?.plugins ?? []).map((plugin) => plugin.modificationHandlers));
    const problems: Problem[] = [];
    const lookUp = (handler: Handler['decision'], location: Declared): Handler['decision'] => {
      if (typeof handler !== 'string' || builtInHandlers.includes(handler)) return handler;
      if (Object.hasOwn(named, handler)) return named[handler];
      const hint = suggest(handler, [...builtInHandlers, ...Object.keys(named)]);
      problems.push({
        code: 'UNKNOWN_NAME',
        message: `There is no modification handler '${handler}'.`,
        hint,
        location: location(),
      });
      return handler;
    };
    const isKnown = config && sources.isComplete;
    const fallback = config?.values.defaultModificationHandler ?? (isKnown ? undefined : stored?.defaultHandler);
    this.fallback = {
      label: 'the default handler',
      decision: lookUp(fallback ?? 'overwrite', () => config?.file),
      rank: -1,
    };

    for (const spec of [...(graph?.projects.values() ?? [])].flatMap((project) => project.declarations.handlers.all)) {
      const { project, name, dir, selection, priority, suffix, sideFiles, declared, ignoreDrift, keepOnUndeploy } =
        spec;
      const rank = this.priorities.indexOf(priority);
      if (rank < 0) {
        const hint = `Add it to 'modificationPriorities' in the config. ${suggest(priority, this.priorities)}`;
        problems.push({
          code: 'UNKNOWN_NAME',
          message: `There is no priority '${priority}'.`,
          hint,
          location: declared(),
        });
      }
      if (sideFiles !== undefined && !sideFilePlaces.includes(sideFiles)) {
        const message = `'sideFiles' of the handler '${name}' is '${sideFiles}'.`;
        problems.push({
          code: 'INVALID_OPTION',
          message,
          hint: suggest(sideFiles, sideFilePlaces),
          location: declared(),
        });
      }
      const handler = {
        label: `the handler '${name}' of ${project}`,
        decision: lookUp(spec.handler, declared),
        suffix,
        sideFiles,
        rank,
        ignoreDrift,
        keepOnUndeploy,
        declared,
      };
      this.live.add(dir, selection, handler);
      const [include, exclude] = [patternsOf(selection.include), patternsOf(selection.exclude)];
      const where = include && exclude ? { include, exclude } : { paths: [] };
      this.storedForms.set(handler, {
        project,
        name,
        handler: storable(handler.decision),
        suffix,
        sideFiles,
        ignoreDrift,
        keepOnUndeploy,
        priority,
        dir,
        ...where,
      });
    }
    throwProblems(problems);
    for (const handler of stored?.guards ?? []) this.addFormer(handler);
  }

  get defaultHandler(): string {
    return storable(this.fallback.decision);
  }

  /** An obsolete path stays under the handlers of its component, though the component and its script are gone. */
  find(path: string, isObsolete: boolean): Handler {
    const live = this.live.match(path);
    const rank = Math.max(-1, ...live.map((handler) => handler.rank));
    const former =
      isObsolete || !this.sources.isComplete
        ? this.former.match(path).toSorted((a, b) => b.rank - a.rank)[0]
        : undefined;
    if (former && former.rank > rank) return former;
    const [first = this.fallback, second] = live.filter((handler) => handler.rank === rank);
    if (!second) return first;
    throw new StowlineError({
      code: 'AMBIGUOUS_HANDLER',
      message: `${path} was modified, and both ${first.label} and ${second.label} match it at priority '${this.priorities[rank]}'.`,
      hint: "Give one a later priority from 'modificationPriorities', or exclude the path from the other.",
      location: second.declared?.(),
    });
  }

  /** Whether any handler of the path says so, whatever its priority. */
  says(option: 'ignoreDrift' | 'keepOnUndeploy', path: string): boolean {
    return [this.live, this.former].some((handlers) => handlers.match(path).some((handler) => handler[option]));
  }

  /** What may decide about a path, without insisting that it is one handler. */
  decisionsAt(path: string): Handler['decision'][] {
    try {
      return [this.find(path, false).decision];
    } catch {
      return this.live.match(path).map(({ decision }) => decision);
    }
  }

  /** Tells the files whose shipped bytes must be kept for a merge; `undefined` when there can be none. */
  mergeCandidates(): ((path: string) => boolean) | undefined {
    const mayMerge = ({ decision }: Handler): boolean => decision === 'merge' || typeof decision === 'function';
    const byDefault = this.fallback.decision === 'merge';
    if (!byDefault && ![...this.storedForms.keys()].some(mayMerge)) return undefined;
    return (path) => {
      const matching = this.live.match(path);
      return matching.length === 0 ? byDefault : matching.some(mayMerge);
    };
  }

  /** The live handlers as data. One that selects by predicate is stored with those of `paths` that it matches. */
  toStored(paths: Iterable<string>): StoredHandler[] {
    const matched = new Map<Handler, string[]>();
    for (const [handler, form] of this.storedForms) if (form.paths) matched.set(handler, []);
    if (matched.size > 0)
      for (const path of paths) for (const handler of this.live.match(path)) matched.get(handler)?.push(path);
    return [...this.storedForms].map(([handler, form]) => ({ ...form, paths: matched.get(handler) }));
  }

  private addFormer(stored: StoredHandler): void {
    const { project, name, suffix, sideFiles, priority, dir, include, exclude, paths } = stored;
    const { graph, isComplete } = this.sources;
    const owner = graph?.projects.get(project);
    if (owner && (isComplete || owner.declarations.handlers.all.some((spec) => spec.name === name))) return;
    const handler = {
      label: `the handler '${name}' of ${project}`,
      decision: stored.handler,
      suffix,
      sideFiles,
      ignoreDrift: stored.ignoreDrift,
      keepOnUndeploy: stored.keepOnUndeploy,
      rank: Math.max(0, this.priorities.indexOf(priority)),
    };
    const listed = new Set(paths);
    this.former.add(dir, paths ? { include: (path) => listed.has(join(dir, path)) } : { include, exclude }, handler);
  }
}
