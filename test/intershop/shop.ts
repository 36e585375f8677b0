import { readFileSync } from 'node:fs';
import { parseProperties } from '@stowline/core/formats/properties';
import { sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

export const cluster = 'share/system/config/cluster';

export function artifactPath({ org, name, rev }, artifact) {
  const classifier = artifact.classifier ? `-${artifact.classifier}` : '';
  return `repo/${org}/${name}/${rev}/${artifact.ext}s/${artifact.name}-${artifact.type}${classifier}-${rev}.${artifact.ext}`;
}

/** A module in Intershop's layout. An artifact's `files` are zipped; its `content` is taken as it is. */
export function ivyModule(name, { org = 'com.example', rev = '1.0', artifacts = [], dependencies = [], ...more } = {}) {
  const all = artifacts.map((artifact) => ({ name, ext: artifact.files ? 'zip' : artifact.type, ...artifact }));
  const tags = all.map(
    ({ name, type, ext, classifier }) =>
      `<artifact name="${name}" type="${type}" ext="${ext}"${classifier ? ` m:classifier="${classifier}"` : ''}/>`,
  );
  const needs = dependencies.map((one) => (typeof one === 'string' ? { name: one } : one));
  return {
    [`repo/${org}/${name}/${rev}/ivys/ivy-${rev}.xml`]: `<?xml version="1.0" encoding="UTF-8"?>
<ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra" xmlns:m="http://ant.apache.org/ivy/maven">
<info organisation="${org}" module="${name}" revision="${rev}" ${more.attributes ?? ''}>${more.info ?? ''}</info>
<configurations>${['default', ...(more.confs ?? [])].map((conf) => `<conf name="${conf}"/>`).join('')}</configurations>
<publications>${tags.join('')}</publications>
<dependencies defaultconfmapping="*-&gt;default">${needs
      .map(
        ({ org = 'com.example', name, rev = '1.0', conf }) =>
          `<dependency org="${org}" name="${name}" rev="${rev}" ${conf ? `conf="${conf}" transitive="false"` : 'conf="default"'}/>`,
      )
      .join('\n')}</dependencies>
</ivy-module>
`,
    ...Object.fromEntries(
      all.map((artifact) => [artifactPath({ org, name, rev }, artifact), artifact.content ?? zipBytes(artifact.files)]),
    ),
  };
}

export function cartridge(name, { share, artifacts = [], ...more } = {}) {
  return ivyModule(name, {
    ...more,
    artifacts: [
      { type: 'cartridge', files: { [`${name}/release/templates/page.isml`]: `${name} page` } },
      { type: 'jar', content: `${name} classes` },
      ...(share ? [{ type: 'share', files: share }] : []),
      ...artifacts,
    ],
  });
}

export function mavenLibrary(org, name, rev) {
  const base = `maven/${org.replaceAll('.', '/')}/${name}/${rev}/${name}-${rev}`;
  return {
    [`${base}.pom`]: `<project><groupId>${org}</groupId><artifactId>${name}</artifactId><version>${rev}</version></project>`,
    [`${base}.jar`]: `${name} classes`,
  };
}

export const everywhere = 'production-cartridges,development-cartridges';
const localHosts = ['appserver', 'webserver', 'solr', 'discoveryserver', 'microservices', 'backoffice'];

export function assembly(dependencies, more = {}) {
  return ivyModule('shop', {
    ...more,
    dependencies,
    confs: [...localHosts, 'share', 'production-cartridges', 'development-cartridges', 'init-cartridges'],
    info: `${localHosts.map((name) => `<e:hostType name="${name}" includeLocal="true"/>`).join('')}
<e:hostType name="share" includeShare="true" includeCartridges="true"/>
<e:environment name="production"/><e:environment name="development"/><e:initType name="init"/>`,
  });
}

export const shipped = {
  'system/config/cluster/orm.properties': '# The database\nintershop.jdbc.url=none\nintershop.jdbc.poolSize=20\n',
  'system/config/cluster/appserver.properties': 'intershop.WebServerURL=http://shipped\n',
  'system/config/cluster/cache.properties': 'cache.size=5\n',
  'system/config/cluster/staging.properties': 'staging.system.type=none\n',
  'system/config/cluster/webadapter.properties': 'server.groups=SHIPPED\n',
  'system/config/cluster/configuration.xml': `<configuration-setup>
  <sets>
    <set finder="property" scope="instance" fileName="\${IS_HOME}/config/\${SERVER_NAME}.properties"/>
    <set finder="property" scope="domain" fileName="\${IS_SHARE}/system/config/cluster/encryption.properties"/>
  </sets>
</configuration-setup>
`,
  'system/config/oracle/tnsnames.ora': '# Shipped\nOTHER = (DESCRIPTION = (ADDRESS = (HOST = other)))\n',
  'sites/shop/1/static/logo.txt': 'logo',
  'sites/shop/.active': '1',
};

const serverXml = `<Server port="8005">
  <Service name="Catalina">
    <Connector port="8009" protocol="AJP/1.3" redirectPort="8443"/>
    <Connector port="8443" SSLEnabled="true"/>
    <Connector port="8080" redirectPort="8443"/>
  </Service>
</Server>
`;

export const members = [
  { name: 'runtime', conf: `appserver,${everywhere}` },
  { name: 'core', conf: everywhere },
  { name: 'init_shop', conf: 'init-cartridges' },
  { name: 'bc_basket', conf: everywhere },
  { name: 'dev_tools', conf: 'development-cartridges' },
  { org: 'org.yaml', name: 'snakeyaml', rev: '1.17', conf: everywhere },
  { name: '3rd_tomcat', conf: 'appserver,solr' },
  { name: 'webadapter', conf: 'webserver' },
];

const javadoc = (files) => [{ type: 'javadoc', files }];
const forPlatform = (classifier) => ({ type: 'local', classifier, files: { 'webadapter/module.txt': classifier } });

const repository = {
  ...assembly(members, {
    artifacts: [
      { type: 'share', files: { 'system/config/brand.txt': 'brand' } },
      { name: 'database-dump', type: 'dump', ext: 'dmp', content: 'dump' },
    ],
  }),
  ...cartridge('runtime', {
    artifacts: [
      {
        type: 'local',
        files: {
          'intershop.properties': 'IS_HOME=unset\nIS_TEMP=/tmp\n',
          'bin/tomcat.sh': {
            content: '# home <@IS.HOME@>\n#OPTS="-Xdebug -Xrunjdwp:address=6666,server=y"\n',
            mode: 0o755,
          },
        },
      },
    ],
  }),
  ...cartridge('core', {
    share: shipped,
    attributes: 'e:displayname="Core &lt;b&gt;"',
    artifacts: javadoc({ 'index.html': 'core doc' }),
  }),
  ...cartridge('init_shop', { dependencies: ['core'] }),
  ...cartridge('bc_basket', { dependencies: ['core'], artifacts: javadoc({ 'bc_basket/index.html': 'basket doc' }) }),
  ...cartridge('dev_tools'),
  ...mavenLibrary('org.yaml', 'snakeyaml', '1.17'),
  ...ivyModule('3rd_tomcat', {
    artifacts: [
      {
        type: 'local',
        files: {
          'engine/tomcat/servers/_default_/conf/server.xml': serverXml,
          'engine/tomcat/servers/_default_/conf/web.xml': '<web-app/>',
        },
      },
    ],
  }),
  ...ivyModule('webadapter', {
    artifacts: [
      ...['linux.x86_64', 'linux.rhel.x86_64', 'win.x86_64'].map(forPlatform),
      {
        type: 'local',
        files: {
          'webadapter/webadapter.properties':
            'cs.url.0=http://a\ncs.url.1=http://b\ncs.url.2=http://c\nerrorlog.level=WARN\n',
          'httpd/conf/httpd.conf':
            'Listen 127.0.0.1:80\nServerName shipped\nServerAdmin admin@localhost\nUser daemon\nGroup daemon\nInclude conf/extra/httpd-ssl.conf\n',
          'httpd/conf/extra/httpd-ssl.conf':
            'Listen 443\n<VirtualHost _default_:443>\n  ServerName shipped:443\n</VirtualHost>\n',
        },
      },
    ],
  }),
};

/** `options` is the argument of `intershop()`, as data or as code; `fields` and `target` are code. */
export function shopConfig({ hostType = 'all', environment = 'production', options = {}, fields = '', target = '' }) {
  return `import { customFixes, defineDeployment, maven, textFilter } from 'stowline';
import * as ish from 'stowline/intershop';
export default defineDeployment({
  repositories: [ish.intershopRepository('./repo'), maven('./maven')],
  assembly: 'com.example:shop:1.+', hostType: '${hostType}', environment: '${environment}',
  target: { shareDirectory: './share', localDirectory: './local', platform: 'linux.sles.x86_64', instanceId: '1', ${target} },
  plugins: [ish.intershop(${typeof options === 'string' ? options : JSON.stringify(options)})],
  ${fields}
});
`;
}

/** A sandbox with the small shop's repository and a config for it. */
export function shop({ files = {}, ...config } = {}) {
  const box = sandbox(
    { ...repository, ...files, 'deploy.config.ts': shopConfig(config) },
    { env: { JAVA_HOME: undefined } },
  );
  return Object.assign(box, {
    configure: (changes) => box.write({ 'deploy.config.ts': shopConfig({ ...config, ...changes }) }),
    properties: (path) => Object.fromEntries(parseProperties(readFileSync(box.path(path), 'latin1'))),
    /** The messages of a run that must fail before it writes anything. */
    async refusal(...args) {
      const before = [box.tree('share'), box.tree('local')];
      const { exitCode, json } = await box.run([...(args.length > 0 ? args : ['deploy']), '--json']);
      expect(exitCode).toBe(1);
      expect([box.tree('share'), box.tree('local')]).toEqual(before);
      return json.errors.map(({ message, hint }) => `${message} ${hint}`);
    },
  });
}

/** Deploys the shop, and checks that a second run has nothing to do. */
export async function deployedShop(config) {
  const box = shop(config);
  const { json } = await box.deploy('deploy', '--no-sync');
  expect(json.warnings.filter((warning) => warning.includes('optional: true'))).toEqual([]);
  expect((await box.deploy('deploy', '--no-sync')).json.changes).toEqual([]);
  return box;
}

export const oracle = {
  host: 'db',
  port: 1521,
  serviceName: 'ORCL',
  tnsAlias: 'ISSERVER.world',
  user: 'shop',
  password: 'x',
};

export function instance(base, more = {}) {
  return {
    tomcatShutdownPort: base + 1,
    tomcatHttpPort: base + 2,
    tomcatHttpsPort: base + 3,
    appserverPort: base + 4,
    ...more,
  };
}

export const oneAppserver = { hostname: 'app1', nodemanagerJmxPort: 10050, instances: { appserver0: instance(10050) } };

export function script(body) {
  return `import { defineComponent } from 'stowline';\nimport * as ish from 'stowline/intershop';\nexport default defineComponent((project) => { ${body} });`;
}

export function containing(...texts) {
  return texts.map((text) => expect.stringContaining(text));
}

export const inBlock = (body) => `configure: (root) => root.deployment((d) => { ${body} })`;
