import { chmodSync, cpSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { blocksOf, read } from '../docs/pages';
import { freePort } from '../support/ports';
import { endProcessesIn } from '../support/reaper';
import { checkout, needs } from '../support/requirements';
import { errorsOf, sandbox } from '../support/scenario';

const mostRounds = 20_000;
const releaseIn = (text) => Number(/release (\d)/.exec(text)?.[1]);

function request(port, path) {
  return new Promise((resolve) => {
    get({ host: '127.0.0.1', port, path, agent: false }, (response) =>
      response.toArray().then(
        (chunks) => {
          const { statusCode: status, headers } = response;
          resolve({
            status,
            server: headers.server,
            site: releaseIn(chunks.join('')),
            config: releaseIn(headers['x-config']),
          });
        },
        ({ code }) => resolve({ status: code }),
      ),
    ).on('error', ({ code }) => resolve({ status: code }));
  });
}

/** The answers that one reader gets, in order, from before `work` until after it. */
async function underLoad(port, work) {
  const answers = [];
  const round = async () => {
    for (const path of ['/', '/style.css']) answers.push(await request(port, path));
  };
  let isDone = false;
  await round();
  const reading = (async () => {
    for (let rounds = 0; !isDone && rounds < mostRounds; rounds++) await round().then(() => sleep(2));
  })();
  try {
    await work();
  } finally {
    isDone = true;
    await reading;
  }
  await round();
  expect(answers.length).toBeGreaterThan(10);
  expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
  return answers;
}

/** The releases in the order in which they were seen. One that comes back is a mixed pair. */
const sequenceOf = (answers, key) => answers.map((one) => one[key]).filter((value, at, all) => value !== all[at - 1]);

test("the guide shows the example's config", () => {
  expect(blocksOf(read('docs/guides/nginx.md'))[0].code).toBe(
    `// deploy.config.ts\n${read('examples/nginx/deploy.config.ts')}`,
  );
});

needs('/usr/sbin/nginx').test(
  'the nginx example upgrades, keeps an edit, refuses and goes back without a failed request',
  async () => {
    const box = sandbox();
    endProcessesIn(box.directory);
    const example = join(checkout, 'examples/nginx');
    for (const name of ['deploy.config.ts', 'conf', 'site'])
      cpSync(join(example, name), box.path(name), { recursive: true });
    chmodSync(box.directory, 0o755);
    const port = await freePort();
    box.write({ 'deploy.config.ts': box.read('deploy.config.ts').replace('18080', port) });
    const release = (number) => {
      for (const name of ['conf/nginx.conf', 'site/index.html', 'site/style.css'])
        box.write({ [name]: box.read(name).replace(/release \d/, `release ${number}`) });
      // These lie between the page and its style sheet, so that a switch file by file would be seen.
      for (let page = 0; page < 300; page++) box.write({ [`site/page-${page}.html`]: `release ${number}` });
    };
    const pid = async () => (await box.deploy('status')).json.executables[0].pid;

    try {
      release(1);
      await box.deploy();
      const first = await pid();

      const edited = box.read('out/conf/nginx.conf').replace('access_log off;', '$& server_tokens off;');
      box.write({ 'out/conf/nginx.conf': edited });
      release(2);
      const upgrade = await underLoad(port, () => box.deploy());
      expect(sequenceOf(upgrade, 'site')).toEqual([1, 2]);
      expect(upgrade.filter(({ site, config }) => config > site)).toEqual([]);
      expect(upgrade[0].server).toMatch(/^nginx\/\d/);
      expect(upgrade.at(-1)).toMatchObject({ config: 2, server: 'nginx' });

      release(3);
      box.write({ 'conf/nginx.conf': `${box.read('conf/nginx.conf')}nonsense;\n` });
      const refused = await underLoad(port, async () => {
        expect(await errorsOf(box, ['deploy'])).toMatchObject([
          { code: 'ACTION_FAILED', message: expect.stringContaining('unknown directive "nonsense"') },
        ]);
      });
      expect([sequenceOf(refused, 'site'), sequenceOf(refused, 'config')]).toEqual([[2], [2]]);

      const back = await underLoad(port, () => box.deploy('rollback'));
      expect([sequenceOf(back, 'site'), back.at(-1).config]).toEqual([[2, 1], 1]);
      expect(box.read('out/conf/nginx.conf')).toBe(edited);
      expect(await pid()).toBe(first);
    } finally {
      await box.deploy('undeploy');
    }
  },
);
