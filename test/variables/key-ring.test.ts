// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders

import { spawn } from 'node:child_process';
import { createDecipheriv, scryptSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { silentReporter } from '@stowline/core/support/reporter';
import { HostSecrets } from '@stowline/core/variables/host-secrets';
import { FileKeyRing } from '@stowline/core/variables/keys/file-key-ring';
import { provideSecrets } from '@stowline/core/variables/keys/provided-secrets';
import { checkout, needs } from '../support/requirements';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { templateBox, withLayers } from './support';

const env = { STOWLINE_KEY_PASSWORD: 'pässword one' };
const noPassword = { env: { STOWLINE_KEY_PASSWORD: undefined } };
const plain = ' Zq7 ${not} é\\ ';
let ring;
let ciphertext;

const boxWithRing = (files = {}) =>
  sandbox({ 'deploy.config.ts': config(), 'deploy.keys.json': ring, ...files }, { env });
const decrypted = async (box, input, options = {}) => (await box.run(['decrypt'], { input, ...options })).stdout;

beforeAll(async () => {
  const box = sandbox({ 'deploy.config.ts': config() }, { env });
  await box.deploy('keys', 'init');
  expect(statSync(box.path('deploy.keys.json')).mode & 0o777).toBe(0o600);
  ring = box.read('deploy.keys.json');
  ciphertext = (await box.run(['encrypt'], { input: `${plain}\r\n` })).stdout.trim();
});

test('the stored formats are AES-256-GCM under scrypt, as the docs describe them', () => {
  const open = (key, sealed, label) => {
    const bytes = Buffer.from(sealed, 'base64url');
    const cipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12));
    cipher.setAAD(Buffer.from(label)).setAuthTag(bytes.subarray(-16));
    return Buffer.concat([cipher.update(bytes.subarray(12, -16)), cipher.final()]).toString();
  };
  const { scrypt, keys } = JSON.parse(ring);
  const outer = scryptSync(env.STOWLINE_KEY_PASSWORD, Buffer.from(scrypt.salt, 'base64url'), 32, {
    ...scrypt,
    maxmem: 2 ** 30,
  });
  const [{ id, key }] = JSON.parse(open(outer, keys, 'stowline-key-ring:1'));
  expect(open(Buffer.from(key, 'base64url'), ciphertext.split(':')[3], `stowline-secret:1:${id}:`)).toBe(plain);
});

test('a key ring and a value of format version 1 open', async () => {
  const box = boxWithRing({ 'deploy.keys.json': readFileSync(join(__dirname, 'key-ring-version-1.json')) });
  const value = 'stowline-secret:1:a85d833c:u8TjO1B4CpCUJn1uvkr0nIBKd9qtE0l9oX4nC0Edd6lv4EPhmB2Sxps';
  expect((await decrypted(box, value)).trim()).toBe('kept for good');
});

test('old keys still decrypt after a new key and a new password', async () => {
  const box = boxWithRing({ password: Buffer.from('\ufefftwo\r\n', 'utf16le') });
  const { key } = (await box.deploy('keys', 'new-key')).json;
  await box.run(['keys', 'new-password'], { env: { STOWLINE_NEW_KEY_PASSWORD_FILE: 'password' } });
  expect(await errorsOf(box, ['decrypt'], { input: ciphertext })).toMatchObject([{ code: 'WRONG_PASSWORD' }]);

  box.write({ 'deploy.config.ts': config("keyRing: { passwordFile: 'password' }") });
  const wrapped = `password="${ciphertext.slice(0, 40)}\r\n${ciphertext.slice(40)}"\r\n`;
  expect(await decrypted(box, wrapped, noPassword)).toBe(`${plain}\n`);
  const lines = 'first\r\nsecond \x1b[2J\n';
  const { json } = await box.run(['encrypt', '--json'], { input: lines, ...noPassword });
  expect(json.ciphertext).toContain(`:${key}:`);
  expect(await decrypted(box, `pw=${json.ciphertext}\nother=1\n`, noPassword)).toBe(lines);
});

test('a key ring is never replaced, and a newer or damaged one is refused untouched', async () => {
  const box = boxWithRing();
  for (const [text, args, code] of [
    [ring, ['keys', 'init'], 'KEY_RING_EXISTS'],
    [ring.replace('"version": 1', '"version": 2'), ['keys', 'new-key'], 'KEY_RING_TOO_NEW'],
    [ring.slice(0, 99), ['keys', 'init'], 'KEY_RING_DAMAGED'],
  ]) {
    box.write({ 'deploy.keys.json': text });
    expect(await errorsOf(box, args)).toMatchObject([{ code }]);
    expect(box.read('deploy.keys.json')).toBe(text);
  }
});

test('encrypted values work in variables and extensions, and the way back needs no key ring', async () => {
  const intershop = 'a1@PBEWithMD5AndTripleDES:c2FsdA==|ZGF0YQ==';
  const box = templateBox(
    "[{ file: 'v.yaml' }]",
    '[${pw}] ${url} ${other}',
    {
      'v.yaml': `pw: ${ciphertext}\nurl: u:${ciphertext}@h\nother: ${intershop}\nunused: stowline-secret:1:gone:AAAA`,
      'deploy.keys.json': ring,
      'db/deploy.config.ts': component(
        "d.files.add('a', { content: { db: project.get(db).passwords.join() } });",
        "import { db } from '../extension';",
      ),
      'extension.ts': "export const db = { name: 'db', defaults: { passwords: [] } };",
    },
    { env },
  );
  expect(await errorsOf(box, ['plan'], noPassword)).toMatchObject([{ code: 'PASSWORD_NEEDED' }]);
  expect((await box.run(['variables', 'url'], noPassword)).stdout).toContain('url = ********');
  await box.deploy();
  const first = `[${plain}] u:${plain}@h ${intershop}`;
  expect(box.read('out/app.conf')).toBe(first);

  box.write({
    'deploy.config.ts': config(
      `components: { db: './db' }, configure: (root) => root.set(db, { passwords: ['${ciphertext}', '${intershop}'] })`,
      "import { db } from './extension';",
    ),
  });
  await box.deploy();
  expect(box.read('out/db')).toBe(`${plain},${intershop}`);
  expect(statSync(box.path('out/db')).mode & 0o777).toBe(0o600);

  rmSync(box.path('deploy.keys.json'));
  expect(await errorsOf(box, ['plan'])).toMatchObject([{ code: 'KEY_RING_NOT_FOUND' }]);
  await box.deploy('listing', '--check');
  await box.deploy('rollback');
  expect(box.read('out/app.conf')).toBe(first);
  expect(statSync(box.path('out/app.conf')).mode & 0o777).toBe(0o600);
  await box.deploy('undeploy');
});

test('a task reveals a value only when it asks to', async () => {
  const action = `async ({ print }) => {
    print(await root.keyRing.decrypt('${ciphertext}'));
    print(await root.keyRing.decrypt(undefined, { reveal: true }));
  }`;
  const box = boxWithRing({
    'deploy.config.ts': withLayers(
      '[]',
      `components: {}, configure: (root) => root.tasks.add('show', { action: ${action} })`,
    ),
  });
  expect((await box.run(['run', 'show'], { input: ciphertext })).stdout).toContain(` ******** \n${plain}\n`);
});

describe('in one process', () => {
  const settingIn = (box, variables = []) => ({
    config: { variables },
    context: {
      configDirectory: box.directory,
      reporter: { ...silentReporter, askSecret: () => env.STOWLINE_KEY_PASSWORD.normalize('NFD') },
      properties: {},
    },
  });

  test('a changed ciphertext is refused, and so is writing over a key that another run added', async () => {
    const box = boxWithRing();
    const [mine, theirs] = [new FileKeyRing(settingIn(box)), new FileKeyRing(settingIn(box))];
    const [, , id] = ciphertext.split(':');
    for (const [text, code] of [
      [ciphertext.slice(0, -4), 'SECRET_DAMAGED'],
      [`${ciphertext}A`, 'SECRET_DAMAGED'],
      [ciphertext.slice(0, 20), 'SECRET_DAMAGED'],
      [ciphertext.replace(id, 'ffff'), 'KEY_UNKNOWN'],
      [ciphertext.replace(':1:', ':2:'), 'SECRET_TOO_NEW'],
      [`${ciphertext}\n${ciphertext}`, 'INVALID_INPUT'],
      ['plain', 'INVALID_INPUT'],
    ]) {
      await expect(mine.decrypt(text)).rejects.toMatchObject({ code });
    }
    expect(await mine.encrypt('same')).not.toBe(await mine.encrypt('same'));
    await theirs.addKey();
    const added = box.read('deploy.keys.json');
    await expect(mine.addKey()).rejects.toMatchObject({ code: 'KEY_RING_BUSY' });
    expect(box.read('deploy.keys.json')).toBe(added);
  });

  test("a controller finds a host's secrets, and the host uses them with no key ring", async () => {
    const secrets = new HostSecrets(
      settingIn(boxWithRing(), [
        { values: { a: 'stowline-secret:1:lost:AAAA' } },
        { when: { host: 'app1' }, values: { a: 'plain' } },
        { when: { host: 'app1', component: 'web' }, values: { b: `u:${ciphertext}@h` } },
        { when: { host: 'app2' }, values: { c: 'stowline-secret:1:other:AAAA' } },
      ]),
    );
    const needed = await secrets.ciphertextsFor({ host: 'app1' });
    expect(needed).toEqual([ciphertext]);
    provideSecrets(secrets.decrypt(needed));
    expect(await new FileKeyRing(settingIn(sandbox())).decrypt(ciphertext)).toBe(plain);
  });
});

needs('script').test('at a terminal, the password and the text are asked for without echo', async () => {
  const box = boxWithRing();
  const child = spawn('script', ['-qec', '"$NODE" "$DEPLOY" encrypt', '/dev/null'], {
    cwd: box.directory,
    env: {
      PATH: process.env.PATH,
      SHELL: '/bin/sh',
      STOWLINE_HOME: box.path('.home'),
      NODE: process.execPath,
      DEPLOY: join(checkout, 'dist/deploy.js'),
    },
  });
  const answers = [`${env.STOWLINE_KEY_PASSWORD}é\x7f`, 'typed-Zq7', 'typed-Zq7'];
  let screen = '';
  child.stdout.on('data', (chunk) => {
    screen += chunk;
    if (screen.endsWith(': ')) child.stdin.write(`${answers.shift()}\r`);
  });
  expect((await once(child, 'close'))[0]).toBe(0);
  expect(screen).not.toMatch(/Zq7|pässword/);
  expect(await decrypted(box, /stowline-secret:\S+/.exec(screen)[0])).toBe('typed-Zq7\n');
});
