import { join } from 'node:path';
import type { ModificationHandler } from '../api/modification';
import type { Patterns } from '../api/selection';
import type { LoadedConfig } from '../config/load-config';
import { SelectionIndex } from '../formats/selection-index';
import type { ProjectGraph } from '../model/project-node';
import type { Declared } from '../scripts/script-location';
import type { IndexHeader, StoredGuard } from '../state/records';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { suggest } from '../support/suggest';

export const builtInHandlers: readonly string[] = ['overwrite', 'keep', 'abort', 'backup', 'merge'];

/** A modification handler, ready to be asked. */
export interface Guard {
  /** For messages. */
  readonly label: string;
  /** A built-in handler's name, or a user's function. */
  readonly handler: string | ModificationHandler;
  readonly suffix?: string;
  readonly rank: number;
  readonly declared?: Declared;
}

export interface GuardSources {
  readonly config: LoadedConfig | undefined;
  readonly graph: ProjectGraph | undefined;
  /** What the index holds. */
  readonly stored: IndexHeader | undefined;
  /** False when the modules' scripts could not be run, so that the stored handlers stand in for theirs. */
  readonly isComplete: boolean;
}

/** A function cannot be stored. When its script is out of reach, `keep` is the choice that loses nothing. */
function storable(handler: Guard['handler']): string {
  return typeof handler === 'string' ? handler : 'keep';
}

function patternsOf(patterns: Patterns | undefined): string[] | undefined {
  const list = [patterns ?? []].flat();
  return list.every((pattern) => typeof pattern === 'string') ? list : undefined;
}

/** Finds the handler for a path. */
export class Guards {
  readonly priorities: readonly string[];
  private readonly fallback: Guard;
  private readonly live = new SelectionIndex<Guard>();
  private readonly former = new SelectionIndex<Guard>();
  private readonly storedForms = new Map<Guard, StoredGuard>();

  constructor(private readonly sources: GuardSources) {
    const { graph, stored } = sources;
    // The graph's has the assembly's settings too.
    const config = graph?.config ?? sources.config;
    const priorities = config ? (config.values.modificationPriorities ?? []) : (stored?.priorities ?? []);
    this.priorities = priorities.includes('default') ? priorities : ['default', ...priorities];
    const named = Object.assign({}, ...(config?.plugins ?? []).map((plugin) => plugin.modificationHandlers));
    const problems: Problem[] = [];
    const lookUp = (handler: Guard['handler'], location: Declared): Guard['handler'] => {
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
      handler: lookUp(fallback ?? 'overwrite', () => config?.file),
      rank: -1,
    };

    for (const spec of [...(graph?.projects.values() ?? [])].flatMap((project) => project.declarations.handlers.all)) {
      const { project, name, dir, selection, priority, suffix, declared } = spec;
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
      const guard = {
        label: `the handler '${name}' of ${project}`,
        handler: lookUp(spec.handler, declared),
        suffix,
        rank,
        declared,
      };
      this.live.add(dir, selection, guard);
      const [include, exclude] = [patternsOf(selection.include), patternsOf(selection.exclude)];
      const where = include && exclude ? { include, exclude } : { paths: [] };
      this.storedForms.set(guard, { project, name, handler: storable(guard.handler), suffix, priority, dir, ...where });
    }
    throwProblems(problems);
    for (const guard of stored?.guards ?? []) this.addFormer(guard);
  }

  get defaultHandler(): string {
    return storable(this.fallback.handler);
  }

  /** An obsolete path stays under the handlers of its component, though the component and its script are gone. */
  find(path: string, isObsolete: boolean): Guard {
    const live = this.live.match(path);
    const rank = Math.max(-1, ...live.map((guard) => guard.rank));
    const former =
      isObsolete || !this.sources.isComplete
        ? this.former.match(path).toSorted((a, b) => b.rank - a.rank)[0]
        : undefined;
    if (former && former.rank > rank) return former;
    const [first = this.fallback, second] = live.filter((guard) => guard.rank === rank);
    if (!second) return first;
    throw new StowlineError({
      code: 'AMBIGUOUS_HANDLER',
      message: `${path} was modified, and both ${first.label} and ${second.label} match it at priority '${this.priorities[rank]}'.`,
      hint: "Give one a later priority from 'modificationPriorities', or exclude the path from the other.",
      location: second.declared?.(),
    });
  }

  /** Tells the files whose shipped bytes must be kept for a merge; `undefined` when there can be none. */
  mergeCandidates(): ((path: string) => boolean) | undefined {
    const mayMerge = ({ handler }: Guard): boolean => handler === 'merge' || typeof handler === 'function';
    const byDefault = this.fallback.handler === 'merge';
    if (!byDefault && ![...this.storedForms.keys()].some(mayMerge)) return undefined;
    return (path) => {
      const matching = this.live.match(path);
      return matching.length === 0 ? byDefault : matching.some(mayMerge);
    };
  }

  /** The live handlers as data. One that selects by predicate is stored with those of `paths` that it matches. */
  toStored(paths: Iterable<string>): StoredGuard[] {
    const matched = new Map<Guard, string[]>();
    for (const [guard, form] of this.storedForms) if (form.paths) matched.set(guard, []);
    if (matched.size > 0)
      for (const path of paths) for (const guard of this.live.match(path)) matched.get(guard)?.push(path);
    return [...this.storedForms].map(([guard, form]) => ({ ...form, paths: matched.get(guard) }));
  }

  private addFormer({ project, name, handler, suffix, priority, dir, include, exclude, paths }: StoredGuard): void {
    const { graph, isComplete } = this.sources;
    const owner = graph?.projects.get(project);
    if (owner && (isComplete || owner.declarations.handlers.all.some((spec) => spec.name === name))) return;
    const guard = {
      label: `the handler '${name}' of ${project}`,
      handler,
      suffix,
      rank: Math.max(0, this.priorities.indexOf(priority)),
    };
    const listed = new Set(paths);
    this.former.add(dir, paths ? { include: (path) => listed.has(join(dir, path)) } : { include, exclude }, guard);
  }
}
