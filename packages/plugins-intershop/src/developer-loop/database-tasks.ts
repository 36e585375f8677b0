import { mkdirSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Project, StowlineError, type TaskContext } from 'stowline';
import { isPresent } from '../support/define-settings';
import { fetchedDump } from './dump-config';
import type { Build } from './options';
import { runDeploy } from './run-program';
import { isSet } from './server-tasks';
import { removeLogs, runTool } from './server-tools';

function requireDump(file: string, hint: string): void {
  if (!isPresent('file', file))
    throw new StowlineError({ code: 'NO_DUMP', message: `There is no dump ${file}.`, hint });
}

/** Adds the tasks for the dump that a tool starts from. Returns whether there is one. */
function addBaseDumpTasks(root: Project, build: Build, tool: 'dbinit' | 'dbmigrate', name: string): boolean {
  const { importFile, importFrom } = build[tool];
  const enabled = (importFile ?? importFrom) !== undefined;
  const file = importFile === undefined ? fetchedDump(build, tool) : resolve(build.directory, importFile);
  root.tasks.add(`fetch${name}`, {
    description: `Gets the dump that ${tool} starts from.`,
    enabled,
    async action(context): Promise<void> {
      if (importFile === undefined) await runDeploy(['deploy', '-P', `buildPart=${tool}`], context);
      requireDump(file, `Correct ${tool}.importFile.`);
    },
  });
  // Nothing is dropped before it is certain that the dump is to be had.
  root.tasks.get('cleanDatabase').mustRunAfter(`fetch${name}`);
  root.tasks.add(`import${name}`, {
    description: `Empties the database and imports the dump that ${tool} starts from.`,
    dependsOn: enabled ? [`fetch${name}`, 'deployServer', 'cleanDatabase'] : [],
    enabled,
    action: (context) => runTool(build, build.tools.importDump, context, { DUMP_FILE: file }),
  });
  return enabled;
}

async function exportDump(build: Build, context: TaskContext): Promise<void> {
  const file = build.exportFile;
  // An earlier dump must not pass for this one.
  rmSync(file, { force: true });
  mkdirSync(dirname(file), { recursive: true });
  await runTool(build, build.tools.exportDump, context, { DUMP_FILE: file });
  requireDump(file, 'The export ended well without writing it. Check its output, and tools.exportDump.');
}

export function addDatabaseTasks(root: Project, build: Build): void {
  const { tools } = build;
  root.tasks.add('cleanDatabase', {
    description: "Drops everything in the server's database.",
    dependsOn: 'deployServer',
    enabled: !isSet(build, 'skipDbInit'),
    action: (context) => runTool(build, tools.cleanDatabase, context),
  });
  addBaseDumpTasks(root, build, 'dbinit', 'DbinitBaseDump');
  root.tasks.add('importBaseDump', {
    description: 'Another name for importDbinitBaseDump.',
    dependsOn: 'importDbinitBaseDump',
  });
  root.tasks.add('dbinit', {
    description: 'Empties the database, imports the base dump if there is one, and runs DBInit.',
    dependsOn: ['deployServer', 'cleanDatabase', 'importDbinitBaseDump'],
    mustRunAfter: 'configurePlainEncryption',
    action(context): Promise<void> {
      removeLogs(build, 'dbinit');
      const cartridges = build.dbinit.initCartridges ?? [];
      const command = cartridges.length > 0 ? [...tools.dbinit, ...tools.partialDbinit] : tools.dbinit;
      return runTool(build, command, context, { CARTRIDGES: cartridges.join(',') });
    },
  });
  const hasBase = addBaseDumpTasks(root, build, 'dbmigrate', 'DbmigrateBaseDump');
  root.tasks.add('dbmigrate', {
    description: `${hasBase ? 'Empties the database, imports the base dump, and runs' : 'Runs'} DBMigrate.`,
    dependsOn: ['deployServer', 'importDbmigrateBaseDump'],
    mustRunAfter: ['configurePlainEncryption', 'dbinit', 'importDump'],
    action(context): Promise<void> {
      removeLogs(build, 'dbmigrate');
      return runTool(build, tools.dbmigrate, context);
    },
  });
  root.tasks.add('exportDump', {
    description: 'Exports the database to a dump.',
    dependsOn: ['deployServer', 'configurePlainEncryption', ...(build.releaseWithDump ? [build.releaseWithDump] : [])],
    mustRunAfter: ['dbinit', 'dbmigrate', 'importDump'],
    action: (context) => exportDump(build, context),
  });
}
