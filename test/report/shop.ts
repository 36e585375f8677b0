import { dependsOn, ivyModule } from '../repositories/fixtures';
import { zipBytes } from '../support/zip';

export function moduleOf(name, revision, files, needs = []) {
  const body = `<publications><artifact name="${name}" type="local" ext="zip"/></publications>
    ${dependsOn(...needs.map((need) => `com.example:${need}`))}`;
  const published = ivyModule(`com.example:${name}:${revision}`, body, { files: { [`${name}.zip`]: zipBytes(files) } });
  return Object.fromEntries(Object.entries(published).map(([path, content]) => [`repo/${path}`, content]));
}

export function assemblyOf(revision, members) {
  const body = `<publications/>${dependsOn(...members.map((member) => `com.example:${member}`))}`;
  const [[path, content]] = Object.entries(ivyModule(`com.example:shop:${revision}`, body, { files: {} }));
  return { [`repo/${path}`]: content };
}

const server = (threads) =>
  `<Server>\n  <Service name="shop">\n    <Connector port="8080"\n      maxThreads="${threads}"/>\n  </Service>\n</Server>\n`;

/** Two releases of a made-up shop. */
export const repository = {
  ...assemblyOf('1.4.0', ['web:3.1.0', 'search:2.0.4', 'coupons:1.2.0']),
  ...assemblyOf('1.5.0', ['web:3.2.0', 'search:2.0.4', 'payments:1.0.0']),
  ...moduleOf('runtime', '9.0.1', { 'bin/start.sh': 'exec java -jar lib/web.jar\n' }),
  ...moduleOf('search', '2.0.4', { 'conf/search.yml': 'shards: 2\n' }, ['runtime:9.0.1']),
  ...moduleOf('coupons', '1.2.0', { 'conf/coupons.yml': 'percent: 10\n' }),
  ...moduleOf('payments', '1.0.0', { 'conf/payments.yml': 'currency: EUR\n' }, ['runtime:9.0.1']),
  ...moduleOf(
    'web',
    '3.1.0',
    {
      'conf/server.xml': server(200),
      'conf/cache.properties': 'size=100\n',
      'conf/db.properties': 'pool=10\npassword=\n',
      'lib/web.jar': 'PK\x03\x04\0\0\0one',
    },
    ['runtime:9.0.1'],
  ),
  ...moduleOf(
    'web',
    '3.2.0',
    {
      'conf/server.xml': server(400),
      'conf/cache.properties': 'size=200\n',
      'conf/db.properties': 'pool=20\npassword=\n',
      'lib/web.jar': 'PK\x03\x04\0\0\0two',
      'pages/checkout.html': '<h1>Checkout</h1>\n',
    },
    ['runtime:9.0.1', 'payments:1.0.0'],
  ),
};

export function shopConfig(revision, password) {
  return `import { defineDeployment, ivy, secret } from 'stowline';
const step = (phase, description) => ({ phase, description, run() {} });
export default defineDeployment({
  repositories: [ivy('./repo')],
  assembly: 'com.example:shop:${revision}',
  environment: 'production',
  target: { localDirectory: './out' },
  plugins: [{ name: 'service', steps: () => [step('before', 'Stop shop'), step('after', 'Start shop')] }],
  configure: (project) => project.deployment((d) => {
    d.modification.merge('cache', { include: 'conf/cache.properties' });
    d.filters.overrideProperties('db', { include: 'conf/db.properties', properties: { password: secret('${password}') } });
  }),
});
`;
}

export const passwords = ['old-Pa55word-1', 'new-Pa55word-2'];

/** Installs the first release, edits it, and points the config at the second. */
export async function prepareUpgrade(box) {
  box.write({ ...repository, 'deploy.config.ts': shopConfig('1.4.0', passwords[0]) });
  await box.deploy();
  box.write({
    'deploy.config.ts': shopConfig('1.5.0', passwords[1]),
    'out/conf/server.xml': server(250),
    'out/conf/cache.properties': 'size=150\n',
    'out/conf/notes.txt': 'ours\n',
  });
}
