import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../support/requirements';
import { sandbox } from '../support/scenario';

async function deployedExample(...folders) {
  const box = sandbox({}, { env: { SHOP_DB_PASSWORD: 'tea time' } });
  const filter = (path) => !/intershop\/(out|repo|\.deploy)$/.test(path);
  for (const folder of folders) cpSync(join(checkout, 'examples', folder), box.directory, { recursive: true, filter });
  if (box.exists('settings.gradle'))
    box.write({ 'deploy.config.ts': null, 'components/tomcat/deploy.config.ts': null });
  await box.deploy('publish', 'components', '--to', 'repo', '--layout', 'intershop');
  await box.deploy('assemble', 'assembly', '--to', 'repo', '--layout', 'intershop');
  for (const hostType of ['share', 'appserver', 'webserver'])
    expect((await box.deploy('deploy', '--host-type', hostType, '--no-sync')).json.warnings).toEqual([]);
  return box;
}

/** Descriptors hold dates, and the assembly's lists its scripts. */
function comparable(box) {
  const withoutScripts = (text) =>
    text
      .replace(/ (publication|(\w+:)?deployment)="[^"]*"|\s*<artifact [^>]*"deploy-[^>]*>|<\/?publications\/?>/g, '')
      .replace(/\s+/g, ' ');
  const entries = Object.entries(box.tree('out', { modes: true }));
  return Object.fromEntries(
    entries.map(([path, text]) => [
      path,
      path.endsWith('ivy.xml') ? withoutScripts(text) : text.replaceAll(box.directory, ''),
    ]),
  );
}

test('the Intershop example deploys equal trees from Groovy and from TypeScript', async () => {
  const [groovy, typescript] = [
    await deployedExample('intershop', 'intershop-groovy'),
    await deployedExample('intershop'),
  ];
  expect(Object.keys(groovy.tree('repo')).filter((path) => /\.(gradle|ts)$/.test(path))).toEqual(
    Array(3).fill(expect.stringMatching(/gradle$/)),
  );
  expect(groovy.read('out/appserver/engine/tomcat/servers/appserver1/webapps/ROOT/index.txt')).not.toBe('');
  expect(comparable(groovy)).toEqual(comparable(typescript));
});
