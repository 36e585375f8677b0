// The service is a copy of Wine's print spooler, which speaks to the service manager and does nothing else.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { config, errorsOf } from '../support/scenario';
import { nodeExe, startInWine, underWine, windowsSandbox } from './wine';

const name = `Stowline test ${process.pid}`;
const wine = (...words) => startInWine(words, {}).ended;
const registration = async () =>
  (await wine('reg', 'query', `HKLM\\SYSTEM\\CurrentControlSet\\Services\\${name}`)).stdout;
const isRunning = async () => (await wine('sc', 'query', name)).stdout.includes('RUNNING');

const release = (argument, more = '') => ({
  'files/Büro shop.exe': readFileSync(join(dirname(nodeExe), 'prefix/drive_c/windows/system32/spoolsv.exe')),
  'deploy.config.ts': config(`configure(project) { project.deployment((d) => {
    d.files.add('app', { from: './files' });
    d.services.windows('shop', { serviceName: '${name}', command: ['Büro shop.exe', '${argument}'], startupType: 'manual' });
    d.executables.add('shop', { service: 'shop' }); ${more} }); }`),
});

underWine.test(
  'a service is installed, changed, rolled back and removed, and another installation leaves it alone',
  async () => {
    const box = windowsSandbox(release('release one'));
    // Wine ends its services with its last program.
    const hold = "fs.writeFileSync('up', ''); setInterval(() => fs.existsSync('up') || process.exit(), 200)";
    const holder = startInWine([nodeExe, '-e', hold], { cwd: box.directory });
    while (!box.exists('up')) await sleep(50);
    try {
      await box.deploy();
      expect(await isRunning()).toBe(true);
      expect((await box.deploy('plan')).json).toMatchObject({ changes: [], steps: [] });

      const other = windowsSandbox(release('foreign'));
      expect(await errorsOf(other, ['deploy'])).toMatchObject([{ code: 'UNIT_NOT_OURS' }]);

      const check =
        "d.healthChecks.command('ok', { command: 'sc query \"" +
        name +
        '" >..\\\\seen& exit 1\', retries: 0, timeout: 30 });';
      box.write(release('release two', check));
      expect(await errorsOf(box, ['deploy'])).toMatchObject([{ code: 'HEALTH_CHECK_FAILED' }, { code: 'ROLLED_BACK' }]);
      expect(box.read('seen')).toContain('RUNNING');
      expect(await registration()).toContain('shop.exe" "release one"');
      expect(await isRunning()).toBe(true);

      box.write(release('release three'));
      await box.deploy();
      expect(await registration()).toContain('"release three"');
      await box.deploy('undeploy');
      expect(await registration()).not.toContain('ImagePath');
      expect(box.exists('out/Büro shop.exe')).toBe(false);
    } finally {
      await wine('sc', 'stop', name);
      await wine('sc', 'delete', name);
      box.write({ up: null });
      await holder.ended;
    }
  },
  300_000,
);
