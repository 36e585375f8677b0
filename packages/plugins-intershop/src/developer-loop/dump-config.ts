import { join } from 'node:path';
import { type Artifact, type DeploymentConfig, StowlineError } from 'stowline';
import { isBranding } from '../plugins/assembly-share-deployment';
import type { Build } from './options';

export const dumpKinds = ['dbinit', 'dbmigrate', 'release'] as const;
export type DumpKind = (typeof dumpKinds)[number];

export function fetchedDump({ serverDirectory }: Build, kind: DumpKind): string {
  return join(serverDirectory, 'dumps', kind, 'database.dmp');
}

/** A deployment of one assembly's dump, so that it is verified and cached as any artifact. A release adds its branding. */
export function dumpConfig(build: Build, kind: DumpKind, revision = 'latest.release'): DeploymentConfig {
  const notation = (kind === 'release' ? undefined : build[kind].importFrom) ?? `${build.assembly}:${revision}`;
  const filter = kind === 'release' ? undefined : build[kind].artifactFilter;
  const isDump = (artifact: Artifact): boolean => (filter ? Boolean(filter(artifact)) : artifact.type === 'dump');
  const localDirectory = join(fetchedDump(build, kind), '..');
  return {
    repositories: build.repositories,
    components: { dump: notation },
    scripts: { '*': 'default', [notation.slice(0, notation.lastIndexOf(':'))]: 'default' },
    target: {
      localDirectory,
      shareDirectory: kind === 'release' ? build.shareDirectory : localDirectory,
      includeLocal: false,
      includeShare: false,
    },
    stateDirectory: join(build.serverDirectory, `.deploy-${kind}-dump`),
    configure(root): void {
      const source = root.find(':dump');
      const dumps = source?.module?.artifacts.filter(isDump) ?? [];
      const found = `${notation}, found as revision ${source?.module?.revision},`;
      if (!source || dumps.length === 0) {
        const message = `${found} ${filter ? `has no artifact that ${kind}.artifactFilter accepts` : 'was released without a dump'}.`;
        throw new StowlineError({ code: 'NO_DUMP', message, hint: 'Name a release that has one.' });
      }
      if (dumps.length > 1) {
        const message = `${found} has several dumps: ${dumps.map(({ name, ext }) => `${name}.${ext}`).join(', ')}.`;
        throw new StowlineError({
          code: 'NO_DUMP',
          message,
          hint: 'Choose one with the artifactFilter of dbinit or dbmigrate.',
        });
      }
      root.deployment((d) => {
        d.files.add('dump', { from: source.artifacts({ matching: isDump }), rename: () => 'database.dmp' });
        if (kind !== 'release') return;
        d.files.add('branding', {
          from: source.artifacts({ matching: isBranding, extract: true }),
          into: build.shareDirectory,
          optional: true,
        });
      });
    },
  };
}
