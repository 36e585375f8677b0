import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { guestRequirements, startGuest } from './guest';

jest.setTimeout(900_000);

const config = `export default {
  target: { localDirectory: './out' },
  configure: (project) => project.deployment((d) => {
    d.files.add('app', { from: './app' });
    d.directories.add('site', { path: 'web/site', atomic: true });
  }),
};`;

function compiledPolicy() {
  const cwd = temporaryDirectory();
  execFileSync('secilc', ['-o', 'policy', join(__dirname, 'policy.cil')], { cwd });
  return readFileSync(join(cwd, 'policy')).toString('base64');
}

needs(...guestRequirements, 'secilc').describe('under SELinux', () => {
  let guest;
  const labelsIn = (folder) =>
    guest.sh(`cd /srv/${folder}; find . -printf '%p %Z\\n' | sed 's/\\.stowline-tree-[^/ ]*/site/' | sort -u`);

  beforeAll(async () => {
    const policy = compiledPolicy();
    guest = startGuest('security=selinux enforcing=0 audit=0');
    await guest.ready;
    await guest.sh(`mountpoint -q /sys/fs/selinux || mount -t selinuxfs selinuxfs /sys/fs/selinux
      cd /srv; base64 -d <<<${policy} >policy; dd if=policy of=/sys/fs/selinux/load bs=1M
      mkdir -p {out,by-hand}/web app/web/{site,'a key',new/deep}
      touch app/{top,web/{page,site/page,'a key/id',new/deep/page}} {out,by-hand}/web/old
      echo new >app/web/old; ln -s page app/web/link
      chcon u:object_r:top_t out by-hand; chcon u:object_r:web_t {out,by-hand}/web; chcon u:object_r:own_t {out,by-hand}/web/old
      echo ${Buffer.from(config).toString('base64')} | base64 -d >deploy.config.ts`);
  });
  afterAll(() => guest?.stop());

  test('new paths get the labels that the kernel gives to copies, and a replaced file keeps its own', async () => {
    expect(await guest.sh('cd /srv; cp -R app/. by-hand; deploy deploy --no-sync 2>&1')).not.toContain('SELinux');
    const labels = await labelsIn('out');
    expect(labels).toBe(await labelsIn('by-hand'));
    for (const line of [
      'top u:object_r:top_t',
      'deep/page u:object_r:web_t',
      'id u:object_r:key_t',
      'old u:object_r:own_t',
    ])
      expect(labels).toContain(line);
  });

  test('a host that cannot set labels names the new paths', async () => {
    const output = await guest.sh(`cd /srv; touch app/later app/web/later
      PATH=/nowhere /opt/node /opt/dist/deploy.js deploy --no-sync 2>&1`);
    expect(output).toContain('warning: /srv/out/web/later may lack the SELinux label');
  });
});
