// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders

import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNginx } from '../support/nginx';
import { freePort } from '../support/ports';
import { needs } from '../support/requirements';
import { errorsOf } from '../support/scenario';
import { templateBox } from './support';

needs('nginx', 'openssl').test('a central layer falls back on its last good copy, with a warning', async () => {
  const server = await startNginx({ tls: true, users: { ops: 'letmein' } });
  const serve = (text) => writeFileSync(join(server.root, 'live vars.properties'), text);
  const layer = { url: `${server.url}/live%20vars.properties?token=t0ken`, ca: server.ca, retries: 0 };
  const box = templateBox(
    JSON.stringify([{ ...layer, credentials: { username: 'ops', password: 'letmein' } }]),
    '${v}',
  );
  serve('v=1');
  expect((await box.deploy()).json.warnings).toEqual([]);
  serve('v=2');
  await box.deploy();
  expect(box.read('out/app.conf')).toBe('2');
  const copy = box.path('.deploy/variables', readdirSync(box.path('.deploy/variables'))[0]);
  expect(statSync(copy).mode & 0o777).toBe(0o600);

  await box.deploy('rollback');
  await box.deploy('listing');
  await box.deploy('plan', '--offline');
  expect(server.requests().map(({ path }) => path)).toEqual(Array(2).fill('/live%20vars.properties?token=t0ken'));

  serve('<!DOCTYPE html>\n<title>Log in</title>');
  expect((await box.deploy()).json.warnings).toEqual([expect.stringMatching(/last good copy.*login form/)]);
  expect(box.read('out/app.conf')).toBe('2');

  const current = box.read(copy);
  const newer = current.replace('"version":1', '"version":2');
  writeFileSync(copy, newer);
  serve('v=3');
  await box.deploy('plan');
  expect(box.read(copy)).toBe(newer);

  writeFileSync(copy, current);
  await server.stop();
  const { json, stderr } = await box.deploy();
  expect(json).toMatchObject({ changes: [], warnings: [expect.stringContaining('last good copy')] });
  expect(stderr).not.toContain('t0ken');
});

test('an unreachable layer with no copy fails only a run that needs it', async () => {
  const box = templateBox(`[{ url: 'http://127.0.0.1:${await freePort()}/v.json', retries: 0 }]`, 'no placeholder');
  expect((await box.deploy()).json.warnings).toEqual([]);
  box.write({ 'web/conf/app.conf': '${v:-a default would hide the outage}' });
  expect(await errorsOf(box, ['deploy'])).toMatchObject([{ code: 'VARIABLES_UNAVAILABLE' }]);
  await box.deploy('undeploy');
});
