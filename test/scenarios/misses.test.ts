import { zipBytes } from '../support/zip';
import { allFiles, app, installation, relative, release } from './support';

const filter = (name, include) => `d.filters.fullContent('${name}', { include: ${include}, action: (text) => text });`;
const warningsOf = async (box, ...args) => relative(box, (await box.deploy(...args)).json.warnings);

test('a filter or permission that names a path beside the deployed ones is warned of', async () => {
  const body = `${allFiles} ${filter('typo', "'conf/app.propertes'")} ${filter('folder', "['conf']")}
    d.permissions.add('start', { path: 'conf/strat.sh', mode: 0o755 });`;
  const box = installation({ ...app(body), ...release({ 'conf/app.properties': 'a=1' }) });
  expect(await warningsOf(box, 'plan')).toEqual([
    "The filter 'typo' (app/deploy.config.ts:2) does nothing: out/conf/app.propertes is not deployed. Check the path.",
    "The filter 'folder' (app/deploy.config.ts:2) does nothing: out/conf is a directory, not a file. Check the path.",
    "The permission 'start' (app/deploy.config.ts:3) does nothing: out/conf/strat.sh is not deployed. Check the path.",
  ]);
});

test("wildcards, other hosts' directories and the files of a resting set are no cause", async () => {
  const body = `d.files.add('main', { from: archive('./app.zip') });
    ${filter('wildcard', "'conf/*.xml'")} ${filter('elsewhere', "'httpd/httpd.conf'")}
    ${filter('either', "['conf/a', 'conf/b']")}
    d.permissions.add('start', { path: 'conf/start.sh', mode: 0o755 });`;
  const box = installation({
    ...app(body),
    'app/app.zip': zipBytes({ 'conf/a': 'a', 'conf/start.sh': 'exit' }),
  });
  for (let run = 0; run < 3; run++) expect(await warningsOf(box)).toEqual([]);
  expect(box.read('.deploy/resting.jsonl')).toContain(':app:deployMainFiles');
});
