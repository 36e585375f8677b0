import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { config, sandbox } from '../support/scenario';

// Never make these samples again: they stand for the installations that exist. A tool of each format deployed
// version 1, saw version 2 fail its check, deployed it again, and was killed in version 3, before or after it wrote the index.
// The operator had set port=81, and a step that starts the application was still owed.
function interrupted(sample, version) {
  const box = sandbox({
    'deploy.config.ts': config(`configure(project) { project.deployment((d) => {
      d.files.add('app', { content: {
        'app.txt': 'v${version}', 'app.properties': 'version=${version}\\nport=80\\n', 'only-${version}': 'x',
      } });
      d.modification.merge('m', { include: '*.properties' });
    }); }`),
  });
  const archive = join(__dirname, `interrupted-${sample}.tar.gz`);
  execFileSync('tar', ['-xpf', archive, '--no-same-owner', '-C', box.directory]);
  return box;
}

const release = (version) => ({
  'app.properties': `version=${version}\nport=81\n`,
  'app.txt': `v${version}`,
  [`only-${version}`]: 'x',
});

describe.each([
  ['version-1/committing', 2, 4],
  ['version-1/tidying', 3, 4],
  ['version-2/committing', 2, 3],
  ['version-2/tidying', 3, 3],
])('a released tool that was killed: %s', (sample, standing, afterFailure) => {
  test('is recovered, and rolled back release by release', async () => {
    const box = interrupted(sample, 3);
    expect((await box.deploy('listing')).json.interrupted).toBeDefined();
    for (let version = standing - 1; version >= 1; version--) {
      await box.deploy('rollback', '--no-sync');
      expect(box.tree('out')).toEqual(release(version));
    }
    const { resources, interrupted: unfinished } = (await box.deploy('listing')).json;
    expect(resources.filter(({ state }) => state !== 'ok')).toMatchObject([{ path: box.path('out/app.properties') }]);
    expect(unfinished).toBeUndefined();
  });

  test('is upgraded in its environment, with the local edit and its history', async () => {
    const box = interrupted(sample, 4);
    expect((await box.deploy('deploy', '--no-sync')).json).toMatchObject({
      environment: 'production',
      warnings: expect.not.arrayContaining([expect.stringContaining('conflict')]),
    });
    expect(box.tree('out')).toEqual(release(4));
    const { runs } = (await box.deploy('history')).json;
    expect(runs.slice(0, 3)).toMatchObject([
      { id: 1, host: 'shop1' },
      { id: 2, outcome: 'reverted' },
      { id: afterFailure },
    ]);
    // Version 3 never got to start its application, so it is no release to return to.
    await box.deploy('rollback', '--no-sync');
    expect(box.tree('out')).toEqual(release(2));
  });
});
