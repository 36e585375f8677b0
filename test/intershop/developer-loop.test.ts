// The server's tools are stand-ins that record how they were called. No database is involved.

import { defaultLimits } from '@stowline/core/api/limits';
import { openArchive } from '@stowline/core/archive/open-archive';
import { needs } from '../support/requirements';
import { sandbox } from '../support/scenario';
import { cartridge, containing, ivyModule } from './shop';

const standIn = `#!/bin/sh
name=$(basename "$0")
echo "$name $*" >> "$RECORD"
pwd > "$RECORD.cwd"
cat "$SHARE/system/config/cluster/encryption.properties" > "$RECORD.$name.encryption"
echo "$name connects with $(sed -n 's/^intershop.jdbc.password=//p' "$SHARE/system/config/cluster/orm.properties")"
case "$name $1" in
  "ant export") [ -n "$NO_EXPORT" ] || echo exported > "\${2#-Ddump.file=}" ;;
  "ant import") cat "\${2#-Ddump.file=}" >> "$RECORD" ;;
  dbinit*) mkdir -p "$SHARE/sites/shop/1" && echo banner > "$SHARE/sites/shop/1/banner.txt"; mkdir -p "$SHARE/system/branding/installations" && echo logo > "$SHARE/system/branding/installations/logo.txt" ;;
esac
[ "$FAIL" != "$name" ]
`;
const tool = { content: standIn, mode: 0o755 };
const tools = {
  'bin/environment.sh': 'home=$(cd ../.. && pwd); export PATH="$home/tools/ant:$PATH" SHARE="$home/../share"; shift\n',
  'bin/dbinit.sh': tool,
  'bin/dbmigrate.sh': tool,
  'bin/tomcat.sh': '# OPTS="-Xdebug -Xrunjdwp:address=6666"\n',
  'tools/ant/ant': tool,
  'tools/misc/build.xml': '',
  'engine/tomcat/servers/_default_/conf/server.xml': '<Server port="1"/>',
};

const environment = `environment = development
tomcatHttpPort = 20052 
databaseType = mssql
jdbcUrl = jdbc:sqlserver://localhost:1433;database=icm;
databaseUser = jürgen
databasePassword = S3cr3t-pass
oracleClientDir = C:/not/needed
licenseFile =
`;
const share = 'build/server/share';
const cluster = `${share}/system/config/cluster`;

function workplace(options = '', files = {}) {
  const configWith = (more) => `import { defineAssemblyBuild, intershopRepository } from 'stowline/intershop';
export default defineAssemblyBuild({ assembly: 'com.example:shop', repositories: [intershopRepository('./repo')], ${more} });`;
  const project = {
    ...ivyModule('toolbox', { artifacts: [{ type: 'local', files: tools }] }),
    ...cartridge('core', {
      share: { 'system/config/cluster/encryption.properties': 'shipped', 'sites/shop/1/shop.css': 'css' },
    }),
    ...cartridge('bc_basket'),
    ...ivyModule('base', {
      artifacts: [
        { name: 'base-dump', type: 'dump', ext: 'dmp', content: 'base dump\n' },
        { name: 'small', type: 'data', ext: 'dmp', content: 'small dump\n' },
      ],
    }),
    'assembly/assembly.config.ts': `import { defineAssembly } from 'stowline';
import { intershopRepository } from 'stowline/intershop';
export default defineAssembly({ id: 'com.example:shop:2.0', repositories: [intershopRepository('../repo')],
  hostTypes: { share: { includeShare: true, includeCartridges: true }, appserver: { includeLocal: true, include: ['com.example:toolbox:1.0'] } },
  environments: ['development', 'production'], cartridges: [{ include: ['com.example:core:1.0', 'com.example:bc_basket:1.0'] }] });`,
    'environment.properties': environment,
    'deploy.config.ts': configWith(options),
    ...files,
  };
  // Every path has a space and a quote in it, and stays one argument.
  const folder = "the shop's";
  const outer = sandbox(
    Object.fromEntries(Object.entries(project).map(([name, content]) => [`${folder}/${name}`, content])),
  );
  const inside = (name) => `${folder}/${name}`;
  const record = outer.path('record');
  return {
    path: (name) => outer.path(inside(name)),
    read: (name) => outer.read(inside(name)),
    exists: (name) => outer.exists(inside(name)),
    tree: (name) => outer.tree(inside(name)),
    write: (name, content) => outer.write({ [inside(name)]: content }),
    recorded: (what) => outer.read(`record.${what}`),
    /** The run's result, and the calls that it made. */
    async run(line, { exitCode = 0, env = {} } = {}) {
      outer.write({ record: '' });
      const result = await outer.run([...line.split(' '), '--json'], { cwd: folder, env: { RECORD: record, ...env } });
      expect(result).toMatchObject({ exitCode });
      const calls = outer
        .read('record')
        .replaceAll(`${outer.path(folder)}/`, '')
        .split('\n')
        .slice(0, -1);
      return {
        ...result,
        calls: calls.map((call) => call.trim()),
        errors: result.json.errors?.map(({ message, hint }) => `${message} ${hint}`),
      };
    },
  };
}

test('deployServer builds and deploys as environment.properties says, and undeployServer needs no such file', async () => {
  const box = workplace(
    "server: { configure: (root) => root.deployment((d) => d.files.add('mine', { content: { mine: 'mine' } })) }",
    {
      // As Notepad saves it.
      'environment.properties': Buffer.from(
        `\uFEFF${environment}databaseHots = db\n`.replaceAll('\n', '\r\n'),
        'utf16le',
      ),
      'development.properties': 'debug=true',
    },
  );
  const { json } = await box.run('run deployServer -P sourceCartridges.a=core');
  expect(json.warnings).toEqual(containing("Did you mean 'databaseHost'?"));
  expect(box.read(`${cluster}/orm.properties`)).toContain('intershop.jdbc.user=j\\u00FCrgen\n');
  expect(box.tree(cluster)).toMatchObject({
    'development.properties': 'debug=true',
    'environment.properties': 'environment=development\n',
  });
  expect(box.read('build/server/local/engine/tomcat/servers/appserver0/conf/server.xml')).toBe(
    '<Server port="10051"/>',
  );
  expect(box.read('build/server/local/mine')).toBe('mine');
  expect(box.read(`${share}/system/cartridges/cartridgelist.properties`)).toContain('cartridges.source=core\n');
  await box.run('plan --check -P buildPart=server -P sourceCartridges=core');

  for (const name of ['core', 'bc_basket'])
    box.write(`repo/com.example/${name}/1.0/jars/${name}-jar-1.0.jar`, 'rebuilt');
  await box.run('run deployCartridges -P cartridges=bc_basket');
  const jar = (name) => box.read(`${share}/system/cartridges/${name}/release/lib/${name}.jar`);
  expect([jar('core'), jar('bc_basket')]).toEqual(['core classes', 'rebuilt']);

  box.write('environment.properties', null);
  expect((await box.run('run deployServer', { exitCode: 1 })).errors).toEqual(
    containing('-P buildEnvironmentProperties'),
  );
  await box.run('run undeployServer');
  expect([box.tree(share), box.tree('build/server/local')]).toEqual([{}, {}]);
});

test("the keys of Intershop's own environment.properties take effect", async () => {
  const own = `platformId = linux.sles.x86_64
numberOfAppservers = 2
freePortsStart = 20100
freePortsEnd = 20109
webAdapterSharedMemoryKey = 0x2abc
multicastIPSuffix = 07.8
multicastPort = 50100
cacheMulticastAddress = 239.1.1.1
appserverDebugPort = 6667
testrunnerDebugPort = 6668
includeJavadoc = true
eurekaServer = eureka:8761
eurekaAppServerName = shop
eurekaAppSolRServerName = search
`;
  const box = workplace('', { 'environment.properties': own });
  expect((await box.run('run deployServer')).json.warnings).toEqual(containing('testrunnerDebugPort stays closed'));
  expect(box.tree('build/server/local')).toMatchObject({
    'intershop.properties': expect.stringContaining('IS_OS_PLATFORM=linux.sles.x86_64'),
    'config/appserver0.properties': expect.stringContaining('port=20104'),
    'config/appserver1.properties': expect.stringContaining('port=20108'),
    'webadapter/webadapter.properties': expect.stringContaining('shm.key=0x2abc'),
    'bin/tomcat.sh': 'OPTS="-Xdebug -Xrunjdwp:address=6667"\n',
  });
  expect(box.tree(cluster)).toMatchObject({
    'appserver.properties': expect.stringMatching(/multicastAddress=239.192.7.8\n.*multicastPort=50100/),
    'cache.properties': expect.stringContaining('multicastAddress=239.1.1.1'),
    'orm.properties': expect.stringContaining('multicastAddress=239.195.7.8'),
    'eureka-client.properties': expect.stringMatching(/eureka:8761\/eureka\/\neureka.name=shop\n.*=search/),
  });
  expect(box.exists('build/javadoc/index.html')).toBe(true);

  for (const [line, error] of [
    ['numberOfAppservers = 3', '13 ports are needed'],
    ['multicastIPSuffix = 1234', "'multicastIPSuffix' must be"],
    ['platform = win.x86_64', "'platform' and 'platformId'"],
    ['user = somebody-else', 'somebody-else'],
  ]) {
    box.write('environment.properties', own + line);
    expect((await box.run('deploy -P buildPart=server', { exitCode: 1 })).errors).toEqual(containing(error));
  }
});

test('a component set becomes the version filter and the source cartridges', async () => {
  const box = workplace("componentSets: ['set']", {
    'home/gradle.properties': '# mine\nfilter.com.example.set = 0.1\n',
    'set/publish.config.ts': "export default { id: 'com.example:set:3.0', components: ['bc_mine'] };",
    'set/bc_mine/publish.config.ts': "export default { artifacts: [{ type: 'jar', from: 'mine.jar' }] };",
    'set/bc_mine/mine.jar': 'mine',
  });
  box.write('assembly/assembly.config.ts', box.read('assembly/assembly.config.ts').replace('bc_basket:1.0', 'bc_mine'));
  const env = { GRADLE_USER_HOME: box.path('home') };
  await box.run('publish set --to repo --layout intershop');
  await box.run('run useSetAsFilter provideSourceCartridges', { env });
  expect(box.read('home/gradle.properties')).toBe(
    `# mine\nfilter.com.example.set=3.0\nsourceCartridges.set=bc_mine\nsourceDirectories=${box.path('set')}\n`,
  );
  await box.run('run deployServer', { env });
  expect(box.read(`${share}/system/cartridges/cartridgelist.properties`)).toMatch(
    /^cartridges=core bc_mine\n.*\ncartridges.source=bc_mine/,
  );
});

test('a file that mixes encodings is pointed out', async () => {
  const mixed = Buffer.concat([Buffer.from(environment), Buffer.from('# für mich\n', 'latin1')]);
  const { json } = await workplace('', { 'environment.properties': mixed }).run('run deployServer');
  expect(json.warnings).toEqual(containing("'databaseUser' in"));
});

test('wrong options are named', async () => {
  const { errors } = await workplace('dbinit: { importFom: "a:b:1" }').run('run dbinit -P releaseWithDump=yes', {
    exitCode: 1,
  });
  expect(errors).toEqual(containing("Did you mean 'importFrom'?", "'releaseWithDump' must be"));
});

needs('bash').describe('database tasks', () => {
  const clean = 'ant dbschema-clean';

  test('dbinit cleans, imports the base dump and runs partially; a failure stops what follows', async () => {
    const box = workplace("dbinit: { importFrom: 'com.example:base:1.+', initCartridges: ['core', 'bc_basket'] }");
    for (const log of ['dbinit-1.log', 'SQL.log', 'error.log']) box.write(`${share}/system/log/${log}`, '');
    const { calls, stderr } = await box.run('run dbinit');
    expect(calls).toEqual([
      clean,
      'ant import -Ddump.file=build/server/dumps/dbinit/database.dmp',
      'base dump',
      'dbinit.sh --exec-id=core,bc_basket',
    ]);
    expect(box.recorded('cwd')).toMatch(/local\/tools\/misc\n$/);
    expect(Object.keys(box.tree(`${share}/system/log`))).toEqual(['error.log']);
    expect(stderr).toContain('dbinit.sh connects with ********');

    const failed = await box.run('run dbinit -P skipDeployment=true', { exitCode: 1, env: { FAIL: 'ant' } });
    expect([failed.calls, failed.errors]).toEqual([[clean], containing('ant dbschema-clean ended with exit code 1.')]);
    expect(failed.stdout + failed.stderr).not.toContain('S3cr3t');
  });

  test('artifactFilter picks the dump, and a version property its release', async () => {
    const box = workplace("dbinit: { importFrom: 'com.example:base', artifactFilter: ({ name }) => name === 'small' }");
    expect((await box.run('run importBaseDump -P version.com.example.base=1.0')).calls.at(-1)).toBe('small dump');
  });

  test('dbmigrate empties the database only for a base dump that is there', async () => {
    const box = workplace("dbmigrate: { importFile: 'old.dmp' }");
    const missing = await box.run('run dbmigrate', { exitCode: 1 });
    expect([missing.calls, missing.errors]).toEqual([[], containing('There is no dump')]);
    box.write('old.dmp', 'old dump\n');
    expect((await box.run('run dbmigrate')).calls).toEqual([
      clean,
      'ant import -Ddump.file=old.dmp',
      'old dump',
      'dbmigrate.sh',
    ]);

    const plain = workplace();
    expect((await plain.run('run cleanDatabase -P skipDeployment=true', { exitCode: 1 })).errors).toEqual(
      containing('deploy run deployServer'),
    );
    expect((await plain.run('run dbmigrate')).calls).toEqual(['dbmigrate.sh']);
    expect((await plain.run('run dbinit -P skipDeployment=true -P skipDbInit=true')).calls).toEqual(['dbinit.sh']);
    const nowhere = await plain.run('run release -P releaseWithDump=true', { exitCode: 1 });
    expect([nowhere.calls, nowhere.errors]).toEqual([[], containing('no repository to release to')]);
  });

  test('a release carries an unencrypted dump and its branding, and importDump brings both back', async () => {
    const keys = { 'encryption.properties': 'mine', 'intershop.keystore': 'keys', random: 'random' };
    const box = workplace("release: ['--to', 'repo', '--layout', 'intershop']", keys);
    const { calls } = await box.run('run release -P releaseWithDump=true');
    expect(calls).toEqual([clean, 'dbinit.sh', 'ant export -Ddump.file=build/dump/database-dump.dmp']);
    expect(box.recorded('dbinit.sh.encryption')).toContain('algorithm=PLAIN');
    expect(box.read('repo/com.example/shop/2.0/dmps/database-dump-dump-2.0.dmp')).toBe('exported\n');
    const branding = box.path('repo/com.example/shop/2.0/zips/branding-share-2.0.zip');
    const { entries } = await openArchive(branding, { limits: defaultLimits, cacheDirectory: box.path('cache') });
    expect(entries.map(({ name }) => name)).toEqual([
      'sites/shop/1/banner.txt',
      'system/branding/installations/logo.txt',
    ]);
    box.write(
      'live/deploy.config.ts',
      `import { intershop, intershopRepository } from 'stowline/intershop';
export default { repositories: [intershopRepository('../repo')], assembly: 'com.example:shop:2.0', hostType: 'share', environment: 'production', target: { localDirectory: 'local', shareDirectory: 'share' }, plugins: [intershop()] };`,
    );
    await box.run('deploy -c live');
    expect(box.tree('live/share/sites')).toEqual({ 'shop/1/banner.txt': 'banner\n', 'shop/1/shop.css': 'css' });

    box.write('build', null);
    const imported = await box.run('run importDump cleanDatabase');
    expect(imported.calls).toEqual([
      clean,
      'ant import -Ddump.file=build/server/dumps/release/database.dmp',
      'exported',
    ]);
    expect(box.tree(`${share}/system/branding`)).toEqual({ 'installations/logo.txt': 'logo\n' });
    expect(box.read('build/dump-version.properties')).toBe('dumpVersion=2.0\n');
    expect(box.tree(cluster)).toMatchObject(keys);

    box.write('build/dump/database-dump.dmp', 'stale');
    const empty = await box.run('run exportDump -P skipDeployment=true', { exitCode: 1, env: { NO_EXPORT: '1' } });
    expect(empty.errors).toEqual(containing('ended well without writing it'));
  });
});
