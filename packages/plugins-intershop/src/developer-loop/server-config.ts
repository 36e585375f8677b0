import { dirname, join } from 'node:path';
import { type Deployment, type DeploymentConfig, ivy, type Project, StowlineError } from 'stowline';
import { developer } from '../extensions/developer';
import { encryption } from '../extensions/encryption';
import { openDebugPortFilter } from '../open-debug-port-filter';
import { keepBrandingApart } from '../plugins/assembly-share-deployment';
import { isPresent } from '../support/define-settings';
import { clusterFile, only } from '../support/edit-files';
import { applyEnvironment } from './apply-environment';
import type { EnvironmentValues } from './environment-properties';
import type { Build } from './options';

/** Such as `development.properties`, from beside `environment.properties`. */
function addEnvironmentFile(root: Project, d: Deployment, build: Build): void {
  const from = join(dirname(build.environmentProperties), `${root.environment}.properties`);
  if (from === build.environmentProperties || !isPresent('file', from)) return;
  d.files.add('environmentProperties', { from, into: clusterFile(d, '.'), replaces: true });
}

function addPlainEncryption(root: Project, d: Deployment, build: Build): void {
  const path = root.get(encryption).propertiesTargetPath;
  if (d.files.has('encryptionConfig')) d.files.get('encryptionConfig').exclude(path);
  d.files.add('plainEncryption', { content: { [path]: '' }, into: d.target.shareDirectory, replaces: true });
  const properties = build.tools.plainEncryption;
  d.filters.overrideProperties('plainEncryption', { ...only(d.target.share(path)), properties });
}

function openDebugPorts(root: Project, d: Deployment, { tools }: Build, values: EnvironmentValues): void {
  const closed = new Set((['appserver', 'dbTool', 'testrunner'] as const).filter((tool) => values[`${tool}DebugPort`]));
  if (closed.size === 0) return;
  for (const tool of closed) {
    const open = openDebugPortFilter({ debugPort: values[`${tool}DebugPort`] ?? '' });
    d.filters.add(`${tool}DebugPort`, {
      include: tools[`${tool}Scripts`],
      optional: true,
      filter(file): ReturnType<typeof open> {
        if (/-Xdebug\b.*\baddress=/i.test(Buffer.from(file.bytes).toString('latin1'))) closed.delete(tool);
        return open(file);
      },
    });
  }
  root.tasks.add('checkDebugPorts', {
    dependsOn: 'deployFiles',
    action({ reporter }): void {
      for (const tool of closed) {
        reporter.warn(
          `${tool}DebugPort stays closed: none of ${tools[`${tool}Scripts`].join(', ')} has a line with -Xdebug.`,
        );
      }
    },
  });
  root.tasks.get('deploy').dependsOn('checkDebugPorts');
}

/** The deployment of the developer's server: one host, from the assembly as it was last built. */
export function serverConfig(build: Build, values: EnvironmentValues): DeploymentConfig {
  const { environmentProperties: file, localDirectory, shareDirectory } = build;
  const { instanceId = '1', platformId: platform, javaHome, environment = 'production', user, userGroup } = values;
  return {
    user,
    userGroup,
    ...build.server,
    repositories: [ivy(build.repository), ...build.repositories],
    assembly: `${build.assembly}:${build.publicationRevision}`,
    hostType: 'all',
    environment,
    target: { localDirectory, shareDirectory, instanceId, platform, javaHome },
    stateDirectory: join(build.serverDirectory, '.deploy'),
    configure(root): unknown {
      // Checked this late so that `undeploy` works without the file.
      if (!isPresent('file', file)) {
        const hint = 'Write it, or name another with -P buildEnvironmentProperties=<file>.';
        throw new StowlineError({ code: 'SOURCE_NOT_FOUND', message: `There is no ${file}.`, hint });
      }
      applyEnvironment(root, values, file);
      const { sourceCartridges, sourceDirectories, javadocDirectory } = build;
      root.set(developer, { sourceCartridges, sourceDirectories, javadocDirectory });
      keepBrandingApart(root);
      root.deployment((d) => {
        openDebugPorts(root, d, build, values);
        addEnvironmentFile(root, d, build);
        if (root.properties.plainEncryption === 'true') addPlainEncryption(root, d, build);
      });
      return build.server.configure?.(root);
    },
  };
}
