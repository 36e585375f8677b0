import { rmSync } from 'node:fs';
import { needs } from '../support/requirements';
import { config, sandbox } from '../support/scenario';
import { launch, openReport } from './browser';
import { assemblyOf, moduleOf, prepareUpgrade } from './shop';

needs('chromium').describe('in Chromium', () => {
  const shop = sandbox();
  let browser;
  let opened = [];

  beforeAll(async () => {
    browser = await launch();
    await prepareUpgrade(shop);
    await shop.deploy('plan', '--html', 'plan.html');
  });
  afterAll(() => browser?.close());
  afterEach(async () => {
    const trouble = opened.flatMap((each) => each.trouble);
    for (const { page } of opened) await page.close();
    opened = [];
    expect(trouble).toEqual([]);
  });

  async function open(file, options = {}) {
    opened.push(await openReport(browser, file, options));
    return opened.at(-1).page;
  }
  const texts = async (locator) => (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
  const region = (page, name) => page.getByRole('region', { name });
  const paths = (page) => page.locator('[role=option] code').allTextContents();

  test('a plan shows totals, risks, steps, versions, counts and the graph', async () => {
    const page = await open(shop.path('plan.html'));
    expect(await texts(page.locator('h1'))).toEqual(['shop 1.4.0 → 1.5.0']);
    expect(await texts(page.locator('.tile'))).toEqual(['3 Create', '3 Update', '1 Remove']);
    expect(await texts(page.locator('.concern'))).toEqual([
      expect.stringMatching(/^1 Conflict .* conf\/cache.properties$/),
      expect.stringMatching(/^1 Overwritten .* conf\/server.xml$/),
      expect.stringMatching(/^1 Remove .* conf\/coupons.yml$/),
    ]);
    expect(await texts(region(page, 'Steps').locator('dl'))).toEqual(['Before Stop shop After Start shop']);
    expect(await texts(region(page, 'Version changes').locator('dd'))).toEqual([
      '1.4.0 → 1.5.0',
      '3.1.0 → 3.2.0',
      'new → 1.0.0',
      '1.2.0 → removed',
    ]);
    expect((await texts(page.locator('tbody tr'))).slice(0, 2)).toEqual([
      'web1 Conflict1 Overwritten 3.1.0 → 3.2.0 2 3 0',
      'coupons 1.2.0 → removed 0 0 1',
    ]);
    expect(await page.locator('.graph path').count()).toBe(7);
    await page.locator('.node', { hasText: 'payments' }).focus();
    expect(await page.locator('.caption').innerText()).toContain('Brings runtime. Brought by shop (root), web.');
  });

  test('it works by keyboard alone', async () => {
    const page = await open(shop.path('plan.html'));
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press('Tab', 'Tab', 'Tab', 'Enter');
    expect(await paths(page)).toEqual(['conf/coupons.yml']);
    expect(await page.locator(':focus').evaluate((node) => getComputedStyle(node).outlineStyle)).toBe('solid');
    await press('Shift+Tab', 'Enter', '/');
    await page.keyboard.type('CONF/ :web');
    await press('Enter', 'ArrowDown');
    expect(await texts(region(page, 'Details').locator('.line.good span, .line.danger span'))).toEqual([
      '- maxThreads="250"/>',
      '+ maxThreads="400"/>',
    ]);
    await press('Tab', 'Tab', 'Tab', 'Tab', 'End');
    expect(await page.locator('.node:focus').innerText()).toContain('runtime');
    await press('ArrowLeft', 'Enter');
    expect(await paths(page)).toEqual(['conf/payments.yml']);
  });

  test('it follows the colour scheme, fits a narrow window, and prints in light with its diffs', async () => {
    const page = await open(shop.path('plan.html'), { colorScheme: 'dark', viewport: { width: 340, height: 700 } });
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 99);
    expect(await isDark()).toBe(true);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
    await page.emulateMedia({ media: 'print' });
    await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
    expect(await isDark()).toBe(false);
    expect(await page.locator('main').innerText()).toMatch(/Printed: 8 of 8 paths.*maxThreads="400"/s);
  });

  test('a listing shows drift, and needs no repository', async () => {
    for (const path of ['repo', '.stowline', 'out/bin/start.sh'])
      rmSync(shop.path(path), { recursive: true, force: true });
    await shop.deploy('listing', '--html', 'listing.html');
    const page = await open(shop.path('listing.html'));
    expect(await page.locator('.headline').innerText()).toMatch(/^Drift in 3 of/);
    expect((await paths(page)).slice(0, 4)).toEqual([
      'bin/start.sh',
      'conf/cache.properties',
      'conf/server.xml',
      'conf/notes.txt',
    ]);
    expect(await texts(page.locator('.node.danger, .node.caution'))).toEqual([
      'runtime 9.0.1 Missing',
      'web 3.1.0 Modified',
    ]);
  });

  test('names, content, link targets and steps stay text', async () => {
    const markup = '</script><!--<img src=x onerror=alert(1)>';
    const box = sandbox({
      'files/<script>': `${markup}\n`,
      'files/a\n\u202etxt.exe': '',
      'deploy.config.ts': config(`environment: '${markup}',
        plugins: [{ name: 'p', steps: (run) => (run.reporter.warn('${markup}'), [{ phase: 'after', description: '${markup}', run() {} }]) }],
        configure: (p) => p.deployment((d) => {
          d.files.add('f', { from: './files' });
          d.links.add('l', { path: 'link', target: '${markup}' });
        })`),
    });
    await box.deploy('plan', '--html', '<b>.html');
    const page = await open(box.path('<b>.html'));
    expect(await paths(page)).toEqual(['<script>', 'a\\u000a\\u202etxt.exe', 'link']);
    for (const part of ['.facts', '.warnings', '.pairs', '.diff'])
      expect(await page.locator(part).innerText()).toContain(markup);
    await page.locator('[role=option]', { hasText: 'link' }).click();
    expect(await page.locator('.diff').innerText()).toContain(`link to ${markup}`);
    expect(await page.locator('img, main script').count()).toBe(0);
    expect(await page.locator('meta[http-equiv]').getAttribute('content')).toMatch(
      /^default-src 'none'; script-src 'sha/,
    );
  });

  test('of 50,000 files only those in view are rendered, and 273 components do not overlap', async () => {
    const names = Array.from({ length: 273 }, (_, n) => `part-${n}`);
    const box = sandbox({
      'deploy.config.ts': config("repositories: [ivy('./repo')], assembly: 'com.example:shop:1'"),
      ...assemblyOf(
        1,
        names.map((name) => `${name}:1`),
      ),
    });
    for (const [n, name] of names.entries()) {
      const files = Object.fromEntries(Array.from({ length: 184 }, (_, file) => [`${name}/${file}.txt`, '']));
      box.write(moduleOf(name, 1, files, n > 0 ? [`part-${Math.floor(n / 4)}:1`] : []));
    }
    await box.run(['plan', '--html', 'r.html']);
    const page = await open(box.path('r.html'));
    expect(await page.getByRole('status').innerText()).toBe('50,232 of 50,232 paths');
    const top = page.getByRole('treeitem').first();
    expect([await texts(top), await top.getAttribute('aria-expanded')]).toEqual([['part-0/ 184 Create'], 'false']);
    await top.click();
    expect(await texts(page.locator('[aria-level="2"] code').first())).toEqual(['0.txt']);
    for (const key of ['ArrowDown', 'ArrowLeft', 'ArrowLeft']) await page.locator('.rows').press(key);
    expect(await page.locator('[aria-level="2"]').count()).toBe(0);
    await page.getByRole('button', { name: 'Folders' }).click();
    await page.locator('.rows').press('End');
    expect((await paths(page)).length).toBeLessThan(50);
    expect(await page.locator('.details').innerText()).toMatch(/^part-99\/99.txt.*This diff is left out/s);
    await page.locator('input').fill('part-272/183');
    expect(await paths(page)).toEqual(['part-272/183.txt']);
    const boxes = await page
      .locator('.node')
      .evaluateAll((nodes) => nodes.map((n) => n.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect([boxes.length, boxes.filter((a) => a.height < 18 || boxes.some((b) => overlap(a, b)))]).toEqual([274, []]);
  });
});
