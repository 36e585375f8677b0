import { writeFileSync } from 'node:fs';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { useHosts } from './support';

needs('login', 'sshd', 'ssh').describe('what a fleet tells its operator', () => {
  const estate = useHosts(['a']);

  test('of two fleets on one host, the one that came first is warned before it removes a file that both claim', async () => {
    const common = `${estate.hosts.a.home}/common`;
    const fleet = () => {
      estate.renew();
      const fields = `configure: (p) => p.deployment((d) => d.files.add('lib', { content: { both: '1' }, into: '${common}' })),`;
      return sandbox({ 'deploy.config.ts': estate.config("hosts: ['a']", { fields }) });
    };
    const [first, second] = [fleet(), fleet()];
    await first.deploy('fleet', 'deploy', '--watch', '0');
    expect((await second.run(['fleet', 'deploy', '--watch', '0'])).stderr).toMatch(
      /Another installation .* also claims/,
    );
    const { stderr } = await first.run(['fleet', 'undeploy']);
    expect(stderr).toContain(`also claims ${common}/both, which this run removes`);
  });

  test('a plan of any size shows its commands and what it adopts', async () => {
    const fields = `configure: (p) => p.deployment((d) => {
      const names = Array.from({ length: Number(p.properties.files) }, (_, at) => 'lib/' + at);
      d.files.add('lib', { content: Object.fromEntries(names.map((name) => [name, '1'])) });
      d.actions.afterDeploy('migrate', { command: 'echo migrate' });
    }),`;
    const box = sandbox({ 'deploy.config.ts': estate.config("hosts: ['a']", { fields }) });
    await box.deploy('fleet', 'deploy', '--watch', '0', '-P', 'files=1');
    writeFileSync(estate.path('a', 'out/lib/1'), '1');
    for (const [files, gist] of [
      [50, '… and 18 more; -v shows them'],
      [300, `${estate.path('a', 'out/lib')}  298 to create`],
    ]) {
      const lines = (await box.run(['fleet', 'plan', '-P', `files=${files}`])).stdout.split(/\n */);
      expect(lines).toEqual(
        expect.arrayContaining([gist, `= ${estate.path('a', 'out/lib/1')}`, 'command: echo migrate']),
      );
    }
  });
});
