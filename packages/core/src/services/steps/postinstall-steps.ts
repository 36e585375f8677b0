import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { PlannedRun, Step } from '../../api/steps';
import { postInstallDirectoryOf } from '../postinstall/own-scripts';
import { announceScripts, scriptFile } from '../postinstall/script-files';
import { serviceType } from '../resource-types';

const owedPrefix = 'postinstall ';

/** Lists the scripts that the run writes, and those that a run before it wrote and never got to list. */
export function postinstallSteps(run: PlannedRun, handled: ReadonlySet<string>): Step[] {
  const after = run.resources(serviceType, 'after');
  const hasChanged = (wanted: string): boolean => run.changes.some(({ path }) => path === wanted);
  const files = [
    ...run
      .resources(serviceType, 'before')
      .filter(({ path }) => !after.some((other) => other.path === path))
      .map(({ spec }) => scriptFile(spec, 'remove', run)),
    ...after
      .filter(({ path, spec }) => hasChanged(path) || (spec.kind === 'initd' && hasChanged(spec.script)))
      .map(({ spec }) => scriptFile(spec, 'install', run)),
  ].filter((file) => !handled.has(file));
  const owed = [...run.owed].flatMap((key) =>
    key.startsWith(owedPrefix) ? key.slice(owedPrefix.length).split('/') : [],
  );
  const names = [...new Set([...files.map((file) => basename(file)), ...owed])];
  if (names.length === 0) return [];
  return [
    {
      // The last phase, so that the list ends the output, and is not shown for a deployment that is then rolled back.
      phase: 'verify',
      description: 'list the post-install scripts',
      remember: owedPrefix + names.join('/'),
      run({ print }): void {
        const written = names.map((name) => join(postInstallDirectoryOf(run), name)).filter(existsSync);
        if (written.length > 0) print(announceScripts(written));
      },
    },
  ];
}
