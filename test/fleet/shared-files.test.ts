import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { useHosts } from './support';

needs('login', 'sshd', 'ssh').describe('two fleets on one host', () => {
  const estate = useHosts(['a']);

  test('the one that came first is warned before it removes a file that both claim', async () => {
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
});
