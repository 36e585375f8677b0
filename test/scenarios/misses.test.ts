import { zipBytes } from '../support/zip';
import { allFiles, app, installation, relative, release } from './support';

const filter = (name, include) => `d.filters.fullContent('${name}', { include: ${include}, action: (text) => text });`;
const warningsOf = async (box, ...args) => relative(box, (await box.deploy(...args)).json.warnings);

test('a filter or permission that names a path beside the deployed ones is warned of', async () => {
  const body = `${allFiles} ${filter('typo', "'conf/app.propertes'")} ${filter('folder', "['conf']")}
    d.permissions.add('start', { path: 'conf/strat.sh', mode: 0o755 });`;
  const box = installation({ ...app(body), ...release({ 'conf/app.properties': 'a=1' }) });
  expect(await warningsOf(box, 'plan')).toEqual([
    "The filter 'typo' (app/deploy.config.ts:2) does nothing: out/conf/app.propertes is not deployed. Check the path, or add 'optional: true'.",
    "The filter 'folder' (app/deploy.config.ts:2) does nothing: out/conf is a directory, not a file. Check the path, or add 'optional: true'.",
    "The permission 'start' (app/deploy.config.ts:3) does nothing: out/conf/strat.sh is not deployed. Check the path.",
  ]);
});

test('a wildcard, a handler or a source that matches nothing warns, unless it is optional', async () => {
  const body = (more) => `${allFiles}
    d.filters.fullContent('xml', { include: '**/*.xml', action: (text) => text, ${more} });
    d.modification.keep('site', { include: (path) => path.endsWith('.site'), ${more} });
    d.files.add('jars', { from: './files', include: '*.jar', ${more} });`;
  const box = installation({ ...app(body('')), ...release({ 'conf/app.properties': 'a=1' }) });
  expect(await warningsOf(box)).toEqual([
    expect.stringMatching(/^In the file set 'jars' \(app.deploy.config.ts:5\), none of its sources/),
    expect.stringMatching(/^The filter 'xml' .* matches no file beneath out\./),
    expect.stringMatching(/^The handler 'site' .* matches no file beneath out\./),
  ]);
  box.write(app(body('optional: true')));
  expect(await warningsOf(box)).toEqual([]);
});

test('the files of a resting set count as matches, and a miss is still told while it rests', async () => {
  const body = `d.files.add('main', { from: archive('./app.zip') });
    ${filter('either', "['conf/a', 'conf/b']")}
    d.modification.keep('scripts', { include: '**/*.sh' }); d.modification.keep('typo', { include: '**/*.hs' });
    d.permissions.add('start', { path: 'conf/start.sh', mode: 0o755 });`;
  const box = installation({
    ...app(body),
    'app/app.zip': zipBytes({ 'conf/a': 'a', 'conf/start.sh': 'exit' }),
  });
  for (let run = 0; run < 3; run++) expect(await warningsOf(box)).toEqual([expect.stringContaining("handler 'typo'")]);
  expect(box.read('.deploy/resting.jsonl')).toContain(':app:deployMainFiles');
});
