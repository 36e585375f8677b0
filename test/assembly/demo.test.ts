import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { checkout } from '../support/requirements';

test('the demo has every outcome that it tells of', () => {
  const demo = join(checkout, 'examples/demo/demo.mjs');
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const { status, stdout, stderr } = spawnSync(process.execPath, [demo], { encoding: 'utf8', env });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain('Welcome! This is the shop, version 1.1.0.');
  expect(stdout).toContain('$ deploy undeploy');
});
