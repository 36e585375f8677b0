import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Project, StowlineError, type TaskContext } from 'stowline';
import { fetchedDump } from './dump-config';
import type { Build } from './options';
import { packBranding } from './pack-branding';
import { runDeploy } from './run-program';
import { assemble } from './server-tasks';
import { runTool } from './server-tools';
import { storedProperties, storeProperties } from './stored-properties';

/** Where the revision of the dump is noted, and under which key. */
function versionStore({ assembly, buildDirectory, propertiesFile }: Build): { file: string; key: string } {
  return propertiesFile === undefined
    ? { file: join(buildDirectory, 'dump-version.properties'), key: 'dumpVersion' }
    : { file: propertiesFile, key: filterKey(assembly) };
}

function filterKey(assembly: string): string {
  return `dump.${assembly.replace(':', '.')}`;
}

async function updateDumpVersion(build: Build, context: TaskContext): Promise<string> {
  const latest = ['dependencies', '--refresh', '-P', 'buildPart=release', '-P', 'dumpVersion=latest.release'];
  const { components = [] } = await runDeploy(latest, context);
  const revision = components.find(({ org, name }) => `${org}:${name}` === build.assembly)?.revision ?? '';
  const { file, key } = versionStore(build);
  storeProperties(file, { [key]: revision });
  context.reporter.info(`importDump now takes the dump of ${build.assembly}:${revision}.`);
  return revision;
}

async function dumpVersion(root: Project, build: Build, context: TaskContext): Promise<string> {
  const { file, key } = versionStore(build);
  const given = root.properties.dumpVersion || root.properties[filterKey(build.assembly)];
  return (
    given ||
    (await storedProperties(file))[key] ||
    build.properties[filterKey(build.assembly)] ||
    updateDumpVersion(build, context)
  );
}

function addImportTasks(root: Project, build: Build): void {
  root.tasks.add('updateDumpVersion', {
    description: 'Makes importDump take the dump of the latest release.',
    action: async (context) => void (await updateDumpVersion(build, context)),
  });
  root.tasks.add('deployBrandingInstallations', {
    description: "Fetches a release's dump, and unpacks its branding into the server.",
    mustRunAfter: ['updateDumpVersion', 'deployServer'],
    async action(context): Promise<void> {
      const version = await dumpVersion(root, build, context);
      await runDeploy(['deploy', '-P', 'buildPart=release', '-P', `dumpVersion=${version}`], context);
    },
  });
  root.tasks.get('cleanDatabase').mustRunAfter('deployBrandingInstallations');
  root.tasks.add('importDump', {
    description: "Imports a release's dump into the server's database.",
    dependsOn: 'deployBrandingInstallations',
    mustRunAfter: 'cleanDatabase',
    action: (context) => runTool(build, build.tools.importDump, context, { DUMP_FILE: fetchedDump(build, 'release') }),
  });
}

export function addReleaseTasks(root: Project, build: Build): void {
  addImportTasks(root, build);
  root.tasks.add('packBranding', {
    description: 'Zips the branding that DBInit installed.',
    mustRunAfter: ['dbinit', 'dbmigrate'],
    action: (context) => packBranding(build, context),
  });
  const hasDump = build.releaseWithDump !== undefined;
  root.tasks.add('release', {
    description: 'Publishes the assembly; under releaseWithDump, with a new dump and its branding.',
    // A release that has nowhere to go fails before it has emptied the database.
    dependsOn: hasDump && build.release.length > 0 ? ['exportDump', 'packBranding'] : [],
    async action(context): Promise<void> {
      if (build.release.length === 0) {
        const hint =
          "Pass -P releaseRepository=<repository>, or give defineAssemblyBuild() the option release: ['--to', '<repository>'].";
        throw new StowlineError({ code: 'MISSING_OPTION', message: 'There is no repository to release to.', hint });
      }
      const files = Object.entries({ dump: build.exportFile, 'share:branding': build.brandingFile });
      const artifacts = files.flatMap(([type, file]) =>
        hasDump && existsSync(file) ? ['--artifact', `${type}=${file}`] : [],
      );
      await assemble(build, [...build.release, ...artifacts], context);
      context.reporter.info(`Released ${build.assembly}${hasDump ? ' with its dump' : ''}.`);
    },
  });
}
