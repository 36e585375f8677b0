import { mkdirSync } from 'node:fs';
import { dirname, join, parse, relative, resolve } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import type { ProjectGraph } from '../model/project-node';
import { withEvaluated } from '../run/evaluate';
import type { ConfiguredSession } from '../run/session';
import { Flag } from '../state/records';
import { StowlineError } from '../support/error';
import { namesIn, realPathOf, replacePrivate } from '../support/files';
import { isWithin } from '../support/paths';
import { indexFilters } from '../tasks/apply-filters';
import { collectDesired } from '../tasks/collect-desired';
import { deployTask } from '../tasks/define-tasks';
import type { Desired } from '../tasks/desired-tree';
import { scheduleTasks } from '../tasks/schedule';
import { type ContentSource, readSource } from '../workers/content-source';

export interface RenderedFile {
  /** Where it was written. */
  readonly file: string;
  /** Where it would be deployed. */
  readonly path: string;
  readonly task: string;
  readonly secret: boolean;
}

function placeOf(path: string, { localDirectory, shareDirectory }: LoadedConfig): string {
  const hasOneTarget = isWithin(localDirectory, shareDirectory);
  if (isWithin(localDirectory, path)) return join(hasOneTarget ? '' : 'local', relative(localDirectory, path));
  if (isWithin(shareDirectory, path)) return join('share', relative(shareDirectory, path));
  return join('_elsewhere', relative(parse(path).root, path));
}

function refuseOwnDirectories(file: string, { localDirectory, shareDirectory, site }: LoadedConfig): void {
  const real = realPathOf(file);
  const own = [localDirectory, shareDirectory, site.stateDirectory].find((path) => isWithin(realPathOf(path), real));
  if (!own) return;
  const message = `Rendering would write to ${file}, which is part of the installation at ${own}.`;
  throw new StowlineError({ code: 'UNSAFE_TARGET', message, hint: 'Give --out a folder of its own.' });
}

/** What a filter matches or a script generates. */
async function renderedFiles(graph: ProjectGraph, cacheDirectory: string): Promise<[Desired, ContentSource][]> {
  const schedule = scheduleTasks(graph.tasks, [deployTask]);
  const { tree } = await collectDesired(graph, schedule, { header: undefined, records: new Map() }, cacheDirectory);
  const filters = indexFilters([...graph.projects.values()].flatMap(({ declarations }) => declarations.filters.all));
  return [...tree.entries.values()].flatMap((file): [Desired, ContentSource][] => {
    const { source, claimant, path } = file;
    if (!source || !claimant.running) return [];
    return 'bytes' in source || (!claimant.unfiltered && filters.match(path).length > 0) ? [[file, source]] : [];
  });
}

/** Writes the filtered files beneath `out`, for their owner alone. The target and the index are not touched. */
export async function render(session: ConfiguredSession, out: string, overwrite: boolean): Promise<RenderedFile[]> {
  const { config, options, cacheDirectory } = session;
  const directory = resolve(options.workingDirectory, out);
  refuseOwnDirectories(directory, config);
  if (!overwrite && namesIn(directory).length > 0) {
    const hint = 'Name a new folder, or add --overwrite to replace files of the same names.';
    throw new StowlineError({ code: 'OUTPUT_NOT_EMPTY', message: `${directory} is not empty.`, hint });
  }
  return withEvaluated(session, async ({ graph }) => {
    const files = (await renderedFiles(graph, cacheDirectory)).map(([desired, source]) => {
      const file = join(directory, placeOf(desired.path, config));
      refuseOwnDirectories(file, config);
      return { file, desired, source };
    });
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    return files.map(({ file, desired: { path, claimant, flags }, source }) => {
      mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
      replacePrivate(file, [readSource(source)], false);
      return { file, path, task: claimant.task, secret: (flags & Flag.secret) !== 0 };
    });
  });
}
