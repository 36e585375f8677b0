import { join } from 'node:path';
import { type DeploymentConfig, StowlineError } from 'stowline';
import type { Build } from './options';

export const dumpKinds = ['dbinit', 'dbmigrate', 'release'] as const;
export type DumpKind = (typeof dumpKinds)[number];

export function fetchedDump({ serverDirectory }: Build, kind: DumpKind): string {
  return join(serverDirectory, 'dumps', kind, 'database.dmp');
}

/** A deployment of one assembly's dump, so that it is verified and cached as any artifact. A release adds its branding. */
export function dumpConfig(build: Build, kind: DumpKind, revision = 'latest.release'): DeploymentConfig {
  const notation = (kind === 'release' ? undefined : build[kind].importFrom) ?? `${build.assembly}:${revision}`;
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
      if (!source?.module?.artifacts.some(({ type }) => type === 'dump')) {
        const message = `${notation}, found as revision ${source?.module?.revision}, was released without a dump.`;
        throw new StowlineError({ code: 'NO_DUMP', message, hint: 'Name a release that has one.' });
      }
      root.deployment((d) => {
        d.files.add('dump', { from: source.artifacts({ type: 'dump' }), rename: () => 'database.dmp' });
        if (kind !== 'release') return;
        d.files.add('branding', {
          from: source.artifacts({ type: 'branding', extract: true }),
          into: build.shareDirectory,
        });
      });
    },
  };
}
