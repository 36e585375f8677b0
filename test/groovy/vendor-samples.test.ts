import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cluster } from '../intershop/shop';
import { checkout, needs } from '../support/requirements';
import { gradleShop, repositories, standardPlugins, target } from './support';

const folder = join(checkout, '../shared/groovy');
const used = new Set();

/** A sample of the vendor's manuals, with its blanks filled in. */
function sample(name, blanks = {}) {
  const file = `${typeof name === 'number' ? `cookbook-${String(name).padStart(2, '0')}` : name}.deploy.gradle`;
  used.add(file);
  return Object.entries(blanks).reduce(
    (text, [blank, value]) => {
      expect(text).toMatch(blank);
      return text.replaceAll(blank, () => value);
    },
    readFileSync(join(folder, file), 'utf8'),
  );
}

async function deployed(options, ...args) {
  const box = gradleShop(options);
  const { json } = await box.deploy('deploy', '--no-sync', ...args);
  return Object.assign(box, { json });
}

const mark = (name) => `deployment { directories { ${name} { path new File(target.localDirectory, '${name}') } } }`;
const log = (text) => `rootProject.order << '${text}'`;
const core = { '<component name>': 'core' };
const zip = (type, files) => ({ type, files });
const eureka = { '<host_name>:<my_port>': 'registry:8761' };
const tomcatPorts = 'port = 10052; securePort = 10053; shutdownPort = 10051';

needs(folder).describe("the samples of the vendor's manuals", () => {
  test('settings.gradle with an init script', async () => {
    const box = await deployed(
      {
        files: {
          'settings.gradle': `${sample('assembly-reference-01')}${sample(1, {
            '<assembly organization>:<assembly name>:<assembly version>': 'o:mini:1',
            '<environment>': 'production',
            '<host type>': 'appserver',
            'config {': `config {\n${target}`,
          })}`,
          'init.gradle': `${sample(2, { 'http://repo.mycompany.com/maven2': 'maven', 'http://repo.mycompany.com/repo': 'flat' })}
            ${sample(13, { '//Write any': `${mark('fromInit')} //` })}`,
          'flat/mini/1/ivy/ivy.xml': `<ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">
            <info organisation="o" module="mini" revision="1"><e:hostType name="appserver" includeLocal="true"/><e:environment name="production"/></info>
            <configurations><conf name="default"/><conf name="appserver"/><conf name="production-cartridges"/></configurations><publications/></ivy-module>`,
        },
      },
      '-I',
      'init.gradle',
    );
    expect(box.json).toMatchObject({ hostType: 'appserver', environment: 'production' });
    expect(box.exists('local/fromInit')).toBe(true);
    const { stderr } = await box.run(['plan', '-I', 'init.gradle']);
    expect(stderr).toContain(`Applying custom deployment configuration from: ${box.path('init.gradle')}`);
  });

  test("the reference's settings.gradle, and the host type in the assembly's script", async () => {
    const box = await deployed({
      assemblyScript: `${sample('reference-01')}${sample('reference-03', { '// configure something': `${mark('onAppserver')} //` })}
        deployment { directories { "$someInstallationMetaData" { path new File(target.localDirectory, someInstallationMetaData) } } }`,
      files: {
        'scripts/extra.sh': 'cd <@ADDITIONAL_RESOURCE_DIRECTORY@>',
        'settings.gradle': `${sample('reference-02', {
          'repositories {\n\t\tivy {\n\t\t\turl "http://repo.mycompany.com/repo"\n\t\t}\n\t}': repositories,
          'com.mycompany.assembly:shop': 'com.example:shop',
          'ext.some': `${target}\next.some`,
        })}${sample('reference-04', { '/opt/install/additional-scripts': 'scripts' })}`,
      },
    });
    expect([box.exists('local/onAppserver'), box.exists('local/text')]).toEqual([true, true]);
    expect(box.read('local/bin/extra.sh')).toBe('cd /opt/resources');
    expect(box.properties('local/intershop.properties').IS_SHARE).toBe(box.path('share'));
  });

  test('cartridges on the appserver, and not in the share', async () => {
    const path = sample(3, { $PLACEHOLDER: '${IS_HOME}' });
    const appserver = await deployed({ choice: sample(4), config: path });
    expect(appserver.exists('local/relative/path/to/cartridges/core/release/lib/core.jar')).toBe(true);
    const share = await deployed({ hostType: 'share', config: sample(5) });
    expect([share.exists(`${cluster}/orm.properties`), share.exists('share/system/cartridges/core')]).toEqual([
      true,
      false,
    ]);
  });

  test('encryption', async () => {
    const keys = { 'encryption.properties': 'p', 'intershop.keystore': 'k', random: 'r' };
    const admin = await deployed({ assemblyScript: sample(6), files: keys });
    expect(admin.read(`${cluster}/intershop.keystore`)).toBe('k');
    expect((await admin.run(['tasks'])).stdout).toContain('generateEncryptionConfig');
    const box = await deployed({
      files: { ...keys, 'client/lib': '' },
      config: sample(7, { '/opt/install/': '' }),
      top: sample(8, { 'C:/path/to/oracle/client/dir': 'client' }),
    });
    expect(box.tree('share/system/encryption')).toEqual(keys);
    expect(box.properties(`${cluster}/orm.properties`)).toMatchObject({
      'intershop.jdbc.url': 'jdbc:oracle:thin:@//localhost:1521/ISORCL1.world',
      'intershop.jdbc.password': expect.stringContaining('5FY97GDnsvU=|3viFU8'),
    });
  });

  test('staging, and modification handlers', async () => {
    const box = await deployed({
      files: { 'clusters.xml': '<clusters/>' },
      config: `${sample(9, { "'editing' | 'live' | 'none'": "'editing'", '<FILL IN>': 'clusters.xml' })}${sample(44)}${sample(45)}
        deployment { modification { ${sample(10, { '<YourPriority>': 'myProject' })} } }`,
    });
    expect(box.read(`${cluster}/replication-clusters.xml`)).toBe('<clusters/>');
    box.write({ 'share/sites/shop/1/static/logo.txt': 'replicated', 'local/intershop.properties': 'mine' });
    await box.deploy('deploy');
    expect(box.read('share/sites/shop/1/static/logo.txt')).toBe('replicated');
    expect(box.read('local/intershop.properties-backup')).toBe('mine');
    box.write({ 'local/bin/tomcat.sh': 'edited' });
    expect((await box.refusal()).join()).toContain('tomcat.sh');
  });

  test.each([
    [46, 'live', 'live'],
    [47, 'edit', 'editing'],
  ])('the data replication of sample %i', async (number, prefix, type) => {
    const blanks = {
      '<db-hostname>': 'db',
      "'X'": "'1521'",
      '<db-servicename>': 'ORCL',
      '<db-tnsalias>': 'ALIAS',
      [`<${prefix}-db-user>`]: prefix,
    };
    const bootstrap = sample(number, blanks)
      .replace(/'<\/opt\/oracle[^']*'/, "'repo'")
      .replace(/'<\/opt[^']*'/, "'clusters.xml'");
    const box = await deployed({ bootstrap, files: { 'clusters.xml': '<clusters/>' } });
    expect(box.properties(`${cluster}/orm.properties`)['intershop.jdbc.user']).toBe(prefix);
    expect(box.properties(`${cluster}/staging.properties`)['staging.system.type']).toBe(type);
    expect(box.exists('share/sites/shop/2/static/logo.txt')).toBe(type === 'live');
  });

  test('the order of evaluation', async () => {
    const places = (who) => ({
      '// configure the root project here': log(`${who} root`),
      '// configure the child project here': log(`${who} child`),
    });
    const box = gradleShop({
      assemblyScript: `ext.order = []\n${sample(14, { ...core, ...places('14') })}${sample(17, { ...core, ...places('17') })}
        gradle.projectsEvaluated { println order.join(', ') }`,
      top: [
        sample(11, { '// configure the root project here': log('11 root') }),
        sample(12, { ...core, ...places('12') }),
        sample(16, { ...core, ...places('16') }),
        sample(21, { '// Insert code examples here': log('21 root') }),
      ].join('\n'),
      components: {
        late: sample(15, {
          ...core,
          '// configure the project associated with the component here': log('15 own'),
          '// configure the other child project here': 'rootProject.order << "15 $name"',
          '// configure the root project here': 'order << "15 $path"',
        }),
      },
    });
    expect((await box.run(['plan'])).stderr).toContain(
      '14 root, 17 root, 11 root, 12 root, 16 root, 21 root, 14 child, 17 child, 12 child, 16 child, 15 own, 15 core, 15 :\n',
    );
  });

  test('files from the assembly, with a folder from the operator', async () => {
    const files = { 'etc/additional.properties': 'a=etc', 'opt/additional.properties': 'a=opt' };
    const plain = await deployed({ files, assemblyScript: sample(18, { '/etc/config/intershop7': 'etc' }) });
    expect(plain.read(`${cluster}/additional.properties`)).toBe('a=etc');
    // The manual spells the property in two ways.
    const top = sample(20, { '/opt/intershop7/config': 'opt', FileDir: 'FilesDir' });
    const chosen = await deployed({ files, assemblyScript: sample(19), top });
    expect(chosen.read(`${cluster}/additional.properties`)).toBe('a=opt');
  });

  test('filters', async () => {
    const box = await deployed({
      config: [22, 23, 24, 25, 26].map((number) => sample(number)).join('\n'),
    });
    expect(box.properties('local/webadapter/webadapter.properties')).toMatchObject({
      'errorlog.level': 'INFO',
      'webadapterAgent.pageCache.expiredFiles.deletionDelay': '60',
    });
    expect(box.read(`${cluster}/configuration.xml`)).toContain(
      'encryption.properties"/>\n    <set finder="property" scope="cluster,server,domain" fileName="/etc/config/intershop7.properties"/>\n  </sets>',
    );
    expect(box.read('local/bin/tomcat.sh')).toContain(`# home ${box.path('local')}\n`);
    const httpd = box.read('local/httpd/conf/httpd.conf');
    expect(httpd).toContain('\nServerAdmin admin@customer.com\nUser');
    expect(httpd).toContain(`\n# MyModule configuration\nInclude ${box.path('local')}/etc/httpd/extra/my-module.conf`);
  });

  test('a filter class in buildSrc', async () => {
    const box = await deployed({
      files: { 'buildSrc/src/main/groovy/com/intershop/deploy/filters/ReplaceAllFilter.groovy': sample(29) },
      assemblyScript: standardPlugins + sample(30),
      components: { mail: sample(31) },
    });
    expect(box.read('local/httpd/conf/httpd.conf')).toContain('\nServerAdmin admin@intershop.com\n');
  });

  test('files, directories, links and services', async () => {
    const folders =
      "ext.instanceVarDir = new File(target.localDirectory, 'var'); ext.instanceEtcDir = new File(target.localDirectory, 'etc')\n";
    const box = await deployed({
      hostType: 'all',
      files: { 'production.properties': 'live=1' },
      config: `${sample(28)}${sample(48)}
        project(':webadapter') { afterEvaluate { deployment.files.local.exclude 'webadapter/webadapter.properties' } }`,
      components: {
        extra: [sample(27) + sample(33), zip('foo', { 'a/b.properties': 'b', 'a/c.txt': 'c' })],
        init: [folders + sample(32) + sample(34) + sample(35), zip('local', { 'etc/init.d/eserverx-httpd': 'start' })],
      },
    });
    expect(box.tree(`${cluster}/a`)).toEqual({ 'b.properties': 'b' });
    expect(box.read(`${cluster}/production.properties`)).toBe('live=1');
    expect(box.read('local/etc/init.d/etc/init.d/eserver1-httpd')).toBe('start');
    expect(readlinkSync(box.path('local/var/log/webadapter'))).toBe(box.path('local/webadapter/log'));
    expect(Object.values(box.tree('postinstall')).join()).toContain('/etc/init.d/eserver1-httpd');
    box.write({ 'local/log/error.log': 'kept', 'share/system/log/error.log': 'kept' });
    await box.deploy('undeploy');
    expect(box.read('local/log/error.log')).toBe('kept');
  });

  test('a Windows service', async () => {
    const box = await deployed({ config: `target.platform = 'win.x86_64'\n${sample(36)}` });
    const script = Object.values(box.tree('postinstall')).join();
    for (const part of ['Service 1', 'runservice', 'INTERSHOP HTTP Server', "StartMode = 'Automatic'"])
      expect(script).toContain(part);
  });

  test.each([
    [38, 'class MyExtClass { String foo }'],
    [39, ''],
  ])('a web application on the Tomcat instance that sample %i marks', async (number, top) => {
    const instance = { '// insert server-specific configuration here': `${tomcatPorts}\n${sample(number)}` };
    const box = await deployed({
      top,
      config: `tomcat.nodemanagerJmxPort = 10050\n${sample(37, instance)}
        tomcat.instances { another { ${tomcatPorts.replaceAll('1005', '1006')} } }`,
      components: {
        app: [
          `${sample(40)}\nassert tomcat.instances.instanceName.myExt.foo == 'bar'`,
          zip('webapp', { 'webapps/app/index.html': 'app' }),
        ],
      },
    });
    expect(box.read('local/engine/tomcat/servers/instanceName/webapps/app/index.html')).toBe('app');
    expect(box.read('local/engine/tomcat/servers/instanceName/conf/server.xml')).toContain('<Server port="10051">');
    expect(box.exists('local/engine/tomcat/servers/another/webapps/app')).toBe(false);
  });

  test.each([42, 43])("a file of the operator's in place of the one that sample %i excludes", async (number) => {
    const box = await deployed({ files: { 'tnsnames.ora': 'MINE' }, config: sample(41) + sample(number) });
    expect(box.read('share/system/config/oracle/tnsnames.ora')).toBe('MINE');
    expect(box.exists(`${cluster}/orm.properties`)).toBe(true);
  });

  const names =
    "config { appserver.serviceAppName = 'a'; eureka.serviceUrls.default = 'http://registry:8761/eureka/'; microservices { port = 9000; instanceId = 'i' } }\n";
  const service = 'local/microservices/config/environment.properties';
  const naming = 'intershop.naming.service.';
  test.each([
    [
      49,
      'discoveryserver',
      { my_port: '8761', replica_url: 'http://peer/eureka/' },
      'local/discoveryserver/config/application.properties',
      'http://peer/eureka/',
    ],
    [50, 'share', eureka, `${cluster}/appserver.properties`, `${naming}Scheduling=microserviceName`],
    [51, 'solr', eureka, 'local/solr/eureka-client.properties', 'solrServerName'],
    [52, 'webserver', eureka, 'local/webadapter/eureka-client.properties', 'appServerName'],
    [53, 'microservices', { ...eureka, '<MY_PORT>': '9000' }, service, 'javax.persistence.jdbc.user=<DATABASE_USER>'],
    [54, 'microservices', {}, service, `${naming}Scheduling=microserviceName`],
    [55, 'microservices', {}, service, 'eureka.name=recurringOrder'],
    [56, 'microservices', {}, service, 'eureka.name=scheduling'],
  ])('Eureka and microservices: sample %i on %s', async (number, hostType, blanks, file, text) => {
    const box = await deployed({ hostType, bootstrap: (number > 53 ? names : '') + sample(number, blanks) });
    expect(box.read(file).replaceAll('\\:', ':')).toContain(text);
  });

  test('none is left out', () => {
    expect(readdirSync(folder).filter((file) => file.endsWith('.deploy.gradle') && !used.has(file))).toEqual([]);
  });
});
