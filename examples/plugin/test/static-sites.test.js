import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { createSandbox } from 'stowline/testing';

const page = '<html><head></head></html>';
const others = { '/mail/': '/srv/mail' };

function config(components, settings = {}) {
  return `import { defineDeployment, ivy } from 'stowline';
import { site, staticSites } from 'stowline-plugin-static-sites';

export default defineDeployment({
  repositories: [ivy('./repo')],
  components: ${JSON.stringify(components)},
  plugins: [staticSites],
  target: { localDirectory: './out' },
  configure: (project) => project.find(':docs')?.set(site, ${JSON.stringify(settings)}),
});`;
}

const docs = { docs: 'com.example:docs:1.0' };

/** A sandbox in which the plugin is installed, and a site is published and deployed. */
async function deployedSite(t) {
  const box = createSandbox({
    'node_modules/stowline-plugin-static-sites': { link: join(import.meta.dirname, '..') },
    'docs/publish.config.ts': `export default { id: '${docs.docs}', artifacts: [{ type: 'site', from: './pages' }] };`,
    'docs/pages/index.html': page,
    'docs/pages/about.html': page,
    'routes.json': JSON.stringify(others),
    'deploy.config.ts': config(docs),
  });
  t.after(() => box.remove());
  await box.deploy('publish', 'docs', '--to', 'repo');
  await box.deploy();
  return { box, routes: () => JSON.parse(box.read('routes.json')), root: box.path('out/www/docs') };
}

test('deploys a site without a script, and keeps only the edits that are pinned', async (t) => {
  const { box } = await deployedSite(t);
  box.write({ 'out/www/docs/index.html': 'edited', 'out/www/docs/about.html': '<!-- stowline:pinned -->' });
  await box.deploy();
  assert.deepEqual(box.tree('out/www/docs'), {
    'index.html': '<html><head><base href="/docs/"></head></html>',
    'index.html-backup': 'edited',
    'about.html': '<!-- stowline:pinned -->',
  });
});

test('reports a route that has drifted, and repairs it', async (t) => {
  const { box, routes, root } = await deployedSite(t);
  box.write({ 'routes.json': JSON.stringify({ ...others, '/docs/': '/elsewhere' }) });
  const listing = await box.run(['listing', '--check']);
  assert.equal(listing.exitCode, 3);
  assert.match(listing.stdout, /^RM .*routes\.json#\/docs\/ /);
  await box.deploy();
  assert.deepEqual(routes(), { ...others, '/docs/': root });
});

test('moves a route, rolls it back without the repository, and removes it with its component', async (t) => {
  const { box, routes, root } = await deployedSite(t);
  box.write({ 'deploy.config.ts': config(docs, { basePath: '/manual/' }) });
  await box.deploy();
  assert.deepEqual(routes(), { ...others, '/manual/': root });

  box.write({ repo: null, '.stowline': null });
  await box.deploy('rollback');
  assert.deepEqual(routes(), { ...others, '/docs/': root });

  box.write({ 'deploy.config.ts': config({}) });
  await box.deploy();
  assert.deepEqual(routes(), others);
});

test('refuses a wrong setting and a broken routes file, and changes nothing', async (t) => {
  const { box } = await deployedSite(t);
  box.write({ 'deploy.config.ts': config(docs, { basePath: 'manual' }) });
  assert.match((await box.run(['deploy'])).stderr, /basePath is 'manual'/);

  box.write({ 'deploy.config.ts': config(docs), 'routes.json': '{' });
  assert.equal((await box.run(['deploy', '--json'])).json.errors[0].code, 'ROUTES_INVALID');
  assert.equal(box.read('routes.json'), '{');
});
