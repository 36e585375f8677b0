import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { errorsOf, sandbox } from '../support/scenario';
import { site, staleness } from './support';

const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');
const [password, inline, typed] = ['tr0ub4dor-and-3', 'spelled-in-c0nfig', 'typed-0n-the-host'];
const files = {
  'deploy.config.ts': `import { secret } from 'stowline';\n${site(
    `d.files.add('app', { from: 'app' });
d.files.add('key', { content: { 'key.pem': 'whole file' }, secret: true });
d.filters.template('db', { include: 'db.conf' });
d.actions.afterDeploy('migrate', { command: 'true', env: { A: secret('${inline}'), B: secret(process.env.TOKEN ?? 'first-t0ken') } });`,
    "variables: [{ file: 'secret.properties', secret: true }],",
  )}`,
  'secret.properties': `db.login=${password}\n`,
  'app/db.conf': 'host db1\nlogin ${db.login}\n',
  'app/mail.conf': 'password=\n',
};

test('a plan holds no secret, and no hash of one or of a file with one', async () => {
  const box = sandbox(files);
  await box.deploy();
  const deployed = ['db.conf', 'key.pem'].map((name) => box.read(`out/${name}`));
  box.write({ 'out/mail.conf': `password=${typed}\n`, 'secret.properties': `db.login=${password}-next\n` });
  const { stdout } = await box.run(['plan', '--diff', '--out', 'plan.json', '--html', 'plan.html']);
  const shown = [stdout, box.read('plan.json'), box.read('plan.html'), (await box.deploy('plan')).stdout].join();
  const secrets = [password, `${password}-next`, inline, typed, 'first-t0ken'];
  const sources = ['deploy.config.ts', 'secret.properties', 'out/mail.conf'].map(box.read);
  await box.deploy('deploy', '--plan', 'plan.json');
  const hashes = [...secrets, ...sources, ...deployed, box.read('out/db.conf')].map(sha256);
  expect([...secrets, ...hashes].filter((text) => shown.includes(text))).toEqual([]);
  expect(statSync(box.path('.deploy/plan.key')).mode & 0o777).toBe(0o600);
  expect(box.read('plan.json')).not.toContain(readFileSync(box.path('.deploy/plan.key')).toString('hex'));
});

test('a changed secret makes it stale all the same', async () => {
  const box = sandbox(files);
  await box.deploy('plan', '--out', 'plan.json');
  const [{ message }] = await errorsOf(box, ['deploy', '--plan', 'plan.json'], { env: { TOKEN: 'other-t0ken' } });
  expect(message).toMatch(/stale.\n {2}A secret of the action :migrate has changed.$/);
  box.write({ 'secret.properties': 'db.login=another-passw0rd\n' });
  expect(await staleness(box)).toEqual([
    'The variable db.login has changed.',
    'The source of out/db.conf (:deployAppFiles) has changed.',
  ]);
});

test('without the key, the lines around a secret are still compared, and a warning names what is not', async () => {
  const [first, second] = [sandbox(files), sandbox({ ...files, 'app/db.conf': 'host db2\nlogin ${db.login}\n' })];
  await first.deploy('plan', '--out', 'plan.json');
  cpSync(first.path('plan.json'), second.path('plan.json'));
  expect(await staleness(second)).toEqual(['The source of out/db.conf (:deployAppFiles) has changed.']);
  second.write(files);
  const { warnings } = (await second.deploy('deploy', '--plan', 'plan.json')).json;
  expect(warnings).toEqual([expect.stringMatching(/a change to the secrets in .*db.conf.* would go unnoticed/)]);
  expect(readdirSync(second.path('out')).sort()).toEqual(['db.conf', 'key.pem', 'mail.conf']);
});
