import { sandbox } from '../support/scenario';

const configWith = (name) => `import { defineDeployment, writePostInstallScript } from 'stowline';
export default defineDeployment({ target: { localDirectory: './out', platform: 'linux.x86_64' }, postInstallDirectory: './for-root',
  configure(root) {
    root.deployment((d) => d.services.systemd('shop', { command: ['/bin/true'] }));
    root.tasks.add('firewall', { action: (context) => void writePostInstallScript(context, '${name}', '#!/bin/sh\\n') });
    root.tasks.get('deploy').finalizedBy('firewall');
  } });`;

test("services and tasks of one's own write their scripts to postInstallDirectory", async () => {
  const box = sandbox({ 'deploy.config.ts': configWith('firewall.sh') });
  await box.deploy('plan');
  expect(box.exists('for-root')).toBe(false);
  const { stdout } = await box.run(['deploy']);
  for (const name of ['firewall.sh', 'install-systemd-shop.sh'])
    expect(stdout).toContain(`as root: ${box.path(`for-root/${name}`)}`);
  expect(box.read('for-root/firewall.sh')).toBe('#!/bin/sh\n');
  await box.deploy('listing', '--check');

  box.write({ 'deploy.config.ts': configWith('../firewall.sh') });
  expect(JSON.stringify((await box.run(['run', 'firewall', '--json'])).json.errors)).toContain('cannot be the name');
  await box.deploy('undeploy');
  expect(Object.keys(box.tree('for-root'))).toEqual(['firewall.sh', 'remove-systemd-shop.sh']);
  expect(box.exists('postinstall')).toBe(false);
});
