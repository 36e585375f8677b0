import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { type ModuleId, type Project, StowlineError, type TaskContext } from 'stowline';
import { gradleScriptIn } from './gradle-script';
import type { ComponentSet, Properties } from './options';
import { runDeploy } from './run-program';
import { storedProperties, storeProperties } from './stored-properties';

/** Publishes to a scratch folder, as only running the definitions tells their ids. */
export async function readComponentSet(
  directory: string,
  properties: Properties,
  context: TaskContext,
): Promise<ComponentSet> {
  const file = gradleScriptIn(directory, 'publish.config.ts');
  if (file) return (await import('../gradle-assembly/read-loop-options')).readGradleSet(file, properties);
  const scratch = mkdtempSync(join(tmpdir(), 'stowline-set-'));
  try {
    const { modules = [] } = await runDeploy(['publish', directory, '--to', scratch, '--layout', 'intershop'], context);
    const { org, name, revision } = modules.at(-1) as ModuleId;
    return {
      org,
      name,
      revision: () => revision,
      directory,
      members: modules.slice(0, -1).map((member) => member.name),
    };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Both write to the properties that every assembly of this developer reads. */
export function addSetTasks(
  root: Project,
  file: string,
  read: (context: TaskContext) => Promise<readonly ComponentSet[]>,
): void {
  let reading: ReturnType<typeof read> | undefined;
  const add = (
    name: string,
    description: string,
    valuesOf: (sets: readonly ComponentSet[]) => Promise<string[][]>,
  ): void => {
    const action = async (context: TaskContext): Promise<void> => {
      reading ??= read(context);
      const sets = await reading;
      if (sets.length === 0) {
        const hint = "Give defineAssemblyBuild() the option componentSets: ['<folder>'].";
        throw new StowlineError({ code: 'MISSING_OPTION', message: 'No component set is named.', hint });
      }
      const values = await valuesOf(sets);
      storeProperties(file, Object.fromEntries(values));
      for (const [key, value] of values) context.reporter.info(`${file} has ${key} = ${value}`);
    };
    root.tasks.add(name, { description, action });
  };
  add('useSetAsFilter', "Makes the component set lend its members' revisions to assemblies.", async (sets) =>
    sets.map(({ org, name, revision }) => [`filter.${org}.${name}`, revision()]),
  );
  add('provideSourceCartridges', "Makes the component set's members source cartridges.", async (sets) => {
    const known = (await storedProperties(file)).sourceDirectories?.split(delimiter).filter(Boolean) ?? [];
    return [
      ...sets.map(({ name, members }) => [`sourceCartridges.${name}`, members.join(' ')]),
      ['sourceDirectories', [...new Set([...known, ...sets.map(({ directory }) => directory)])].join(delimiter)],
    ];
  });
}
