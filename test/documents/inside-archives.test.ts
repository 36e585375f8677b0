import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { ZipInMemory } from '@stowline/core/archive/zip-in-memory';
import { app, installation, problem, refused } from '../scenarios/support';
import { freePort } from '../support/ports';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { rawZipBytes, zipBytes } from '../support/zip';

const shell = (box, script) => execFileSync('sh', ['-ec', script], { cwd: box.directory, encoding: 'utf8' });
const deploying = (filters, fields?) => app(`d.files.add('all', { from: './files' }); ${filters}`, fields);
const setting = (include, value = "'db1'") =>
  `d.filters.overrideProperties('db', { include: '${include}', properties: { host: ${value} } });`;

const inner = 'shop.war!/WEB-INF/lib/db.jar!/db.properties';
const war = rawZipBytes([
  { name: 'z.properties', content: 'host=top\n' },
  { name: 'WEB-INF/lib/db.jar', content: zipBytes({ 'db.properties': 'host=dev\n', other: 'x' }), method: 0 },
  { name: 'WEB-INF/app.yml', content: 'title: Dev\n', mode: 0o640 },
  { name: 'a.txt', content: 'last' },
]);

function read(box, path) {
  const [outer, ...names] = path.split('!/');
  return names
    .reduce(
      (bytes, name) => {
        const zip = ZipInMemory.open(bytes, name);
        return zip.read(zip.records.find((record) => record.name === name));
      },
      readFileSync(box.path('out', outer)),
    )
    .toString();
}

test('filters reach nested files, which plan and why show, and a second run changes nothing', async () => {
  const filters = (host) => `${setting(inner, host)}
    d.filters.yamlContent('title', { dir: 'shop.war!/WEB-INF', include: '*.yml', set: { title: 'Shop' } });
    d.filters.fullContent('outside', { include: '**/*.properties', optional: true, action: () => 'never' });`;
  const box = sandbox({ ...deploying(filters("'db1'")), 'app/files/shop.war': war });
  expect((await box.deploy()).json.warnings).toEqual([]);
  const first = readFileSync(box.path('out/shop.war'));
  const contents = [inner, 'shop.war!/WEB-INF/app.yml', 'shop.war!/z.properties'].map((path) => read(box, path));
  expect(contents).toEqual(['host=db1\n', 'title: Shop\n', 'host=top\n']);
  expect((await box.deploy()).json.changes).toEqual([]);

  box.write(deploying(filters("'db2'")));
  expect((await box.run(['plan'])).stdout).toContain(box.path('out', inner));
  const { stdout } = await box.run(['plan', '--diff']);
  expect(stdout).toContain(`+++ ${box.path('out', inner)}\n@@ -1,1 +1,1 @@\n-host=db1\n+host=db2`);
  expect((await box.run(['why', 'out/shop.war'])).stdout).toContain("changed WEB-INF/lib/db.jar!/db.properties: 'db'");
  expect((await box.run(['why', `out/${inner}`, '--json'])).json).toMatchObject({
    archive: box.path('out/shop.war'),
    filters: [{ name: 'db', outcome: 'changed' }],
  });
  expect((await box.run(['why', 'out/shop.war!/none'])).stderr).toContain('holds no none');

  await box.deploy();
  await box.deploy('rollback');
  expect(readFileSync(box.path('out/shop.war'))).toEqual(first);
});

test('a secret inside makes the archive private, and shows in no diff', async () => {
  const filters = (value) => deploying(setting(inner, `require('stowline').secret('${value}')`));
  const box = installation({ ...filters('first-hunter2'), 'app/files/shop.war': war });
  await box.deploy();
  expect(statSync(box.path('out/shop.war')).mode & 0o777).toBe(0o600);
  box.write(filters('second-hunter2'));
  const { stdout } = await box.run(['plan', '--diff']);
  expect([stdout.includes('+********'), stdout.includes('hunter2')]).toEqual([true, false]);
});

test('a path that is not inside warns, and what is no sound zip is refused', async () => {
  const box = sandbox({ ...deploying(setting('*.war!/db.properties')), 'app/files/shop.war': war });
  expect((await box.deploy()).json.warnings).toEqual([expect.stringContaining('no file inside')]);
  const declaring = (size) => rawZipBytes([{ name: 'db.properties', content: 'host=dev'.repeat(9), size }]);
  for (const [bytes, code] of [
    ['text', 'ARCHIVE_UNSUPPORTED'],
    [war.subarray(0, -30), 'ARCHIVE_DAMAGED'],
    [declaring(5), 'ARCHIVE_DAMAGED'],
    [declaring(2 ** 31), 'LIMIT_EXCEEDED'],
  ]) {
    box.write({ 'app/files/shop.war': bytes });
    expect(await refused(box)).toEqual([problem(code, 'shop.war')]);
  }
});

test('the changed files of an archive count together against the limit', async () => {
  const content = 'host=dev\n'.repeat(100);
  const box = installation({
    ...deploying(setting('a.zip!/*'), 'limits: { filteredFileBytes: 1000 }'),
    'app/files/a.zip': zipBytes({ 'a.properties': content, 'b.properties': content }),
  });
  expect(await refused(box)).toEqual([problem('LIMIT_EXCEEDED', 'a.zip!/**')]);
});

needs('zip', 'unzip', 'bsdtar').test.each([
  ['plain', 'zip -q a.zip a b.properties c'],
  ['zip64', 'zip -q -fz a.zip a b.properties c'],
  ['descriptors', 'bsdtar -cf - --format zip a b.properties c | cat > a.zip'],
  ['zip64 descriptors', 'bsdtar -cf - --format zip --options zip:zip64 a b.properties c | cat > a.zip'],
  [
    'a script and a comment',
    "echo note | zip -qz b.zip a b.properties c; echo '#!/bin/sh' | cat - b.zip > a.zip; zip -qA a.zip",
  ],
])('other tools read the result, and all else keeps its bytes: %s', (_, pack) => {
  const box = installation({ a: 'a'.repeat(99), 'b.properties': 'host=dev\n'.repeat(9), c: 'c' });
  shell(box, pack);
  const before = readFileSync(box.path('a.zip'));
  const zip = ZipInMemory.open(before, 'a.zip');
  const [, changed, last] = zip.records;
  const after = zip.with(new Map([[changed, Buffer.from('host=something-else\n')]]));
  box.write({ 'new.zip': after });
  expect(shell(box, 'unzip -tqq new.zip; unzip -p new.zip b.properties c')).toBe('host=something-else\nc');
  // From a pipe it goes by the local headers, and takes no script before them.
  if (zip.records[0].offset === 0) expect(shell(box, 'cat new.zip | bsdtar -xOf - c')).toBe('c');
  const listing = (name) =>
    shell(box, `unzip -Z ${name} | grep '^-' | awk '{ print $1, $6, $7, $8, $9 }'; unzip -zq ${name}`);
  expect(listing('new.zip')).toBe(listing('a.zip'));
  expect(after.subarray(0, changed.offset)).toEqual(before.subarray(0, changed.offset));
  expect(after.includes(before.subarray(last.offset, zip.records[0].recordAt))).toBe(true);
});

needs('java', 'javac', 'jar', 'jarsigner', 'keytool').test(
  'java runs a filtered jar, and a signed entry is refused',
  async () => {
    const main = `public class Main { public static void main(String[] args) throws Exception {
    Main.class.getResourceAsStream("/db.properties").transferTo(System.out); } }`;
    const box = installation({
      ...deploying(setting('app.jar!/db.properties')),
      'app/files/': {},
      'Main.java': main,
      'db.properties': 'host=dev\n',
    });
    const launcher = '#!/bin/sh\\nexec java -jar "$0"\\n';
    shell(
      box,
      `javac Main.java; jar cfe a.jar Main db.properties Main.class
    printf '${launcher}' | cat - a.jar > app/files/app.jar; chmod +x app/files/app.jar`,
    );
    await box.deploy();
    expect(shell(box, 'out/app.jar')).toBe('host=db1\n');

    const store = '-keystore keys -storepass password';
    shell(
      box,
      `keytool -genkeypair ${store} -keyalg EC -alias a -dname CN=test 2>&1; jarsigner ${store} a.jar a; cp a.jar app/files/app.jar`,
    );
    expect(await refused(box)).toEqual([problem('ARCHIVE_SIGNED', 'app.jar!/db.properties')]);
    box.write(deploying(setting('app.jar!/db.properties', "'dev'")));
    expect((await box.deploy()).exitCode).toBe(0);
  },
);

const tomcat = '/usr/share/tomcat10';

needs('java', 'jar', tomcat).test('Tomcat serves what filters set in a war, and in a jar within it', async () => {
  const port = await freePort();
  const box = installation({
    ...deploying(`d.filters.xmlContent('home', { include: 'ROOT.war!/WEB-INF/web.xml', set: { '//welcome-file': 'db.properties' } });
      ${setting('ROOT.war!/WEB-INF/lib/db.jar!/**/db.properties')}`),
    'app/files/': {},
    'jar/META-INF/resources/db.properties': 'host=dev\n',
    'war/WEB-INF/lib/': {},
    'war/WEB-INF/web.xml': `<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
      <servlet><servlet-name>s</servlet-name><servlet-class>org.apache.catalina.servlets.DefaultServlet</servlet-class></servlet>
      <servlet-mapping><servlet-name>s</servlet-name><url-pattern>/</url-pattern></servlet-mapping>
      <welcome-file-list><welcome-file>none</welcome-file></welcome-file-list></web-app>`,
    'conf/server.xml': `<Server port="-1"><Service name="s">
      <Connector address="127.0.0.1" port="${port}" bindOnInit="false"/>
      <Engine name="e" defaultHost="h"><Host name="h" appBase="out" unpackWARs="false"/></Engine></Service></Server>`,
  });
  shell(box, 'jar cf war/WEB-INF/lib/db.jar -C jar .; jar cf app/files/ROOT.war -C war .');
  await box.deploy();
  const env = { ...process.env, CATALINA_BASE: box.directory, JAVA_OPTS: '-XX:TieredStopAtLevel=1' };
  const server = spawn(`${tomcat}/bin/catalina.sh`, ['run'], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(server, 'exit');
  try {
    let log = '';
    const started = new Promise((resolve) =>
      server.stderr.on('data', (chunk) => {
        log += chunk;
        if (log.includes('Server startup in')) resolve(undefined);
      }),
    );
    await Promise.race([started, ended]);
    expect(log).toContain('Server startup in');
    expect(await (await fetch(`http://127.0.0.1:${port}/`)).text()).toBe('host=db1\n');
  } finally {
    server.kill('SIGKILL');
    await ended;
  }
});
