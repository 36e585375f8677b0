import { mavenModule, pom } from './fixtures';
import { randomSource } from './generate-repository';

const versionPool = ['1.0-M1', '1.0.RC1', '1.0.RELEASE', '1.2', '1.10', '2.0-beta', '2.0', '2.0-jre'];
const ranges = ['[1.2]', '[1.0,2.0)', '(,1.10]', '[1.2,)', '[1.0-M1,1.2]', '(,1.0],[1.2,1.10)', '[1.*]', '(1.0,2.0]'];
const activations = [
  '<activeByDefault>true</activeByDefault>',
  '<jdk>[1.8,)</jdk>',
  '<jdk>(,11]</jdk>',
  '<jdk>[11,17)</jdk>',
  '<jdk>!1.8</jdk>',
  '<jdk>17</jdk>',
  '<os><family>unix</family></os>',
  '<os><family>!windows</family><name>LINUX</name></os>',
  '<os><family>mac</family></os>',
  '<property><name>!slim</name></property>',
  '<property><name>slim</name></property>',
  '<property><name>slim</name><value>!yes</value></property><jdk>[9,)</jdk>',
  '<file><missing>src/main</missing></file>',
];
const kinds = [
  '<classifier>linux</classifier>',
  '<type>test-jar</type>',
  '<type>zip</type>',
  '<type>war</type>',
  '<type>pom</type>',
];

/** Eight modules in several versions beneath g:app:1, with parents, a BOM, profiles and relocations. */
export function generatePoms(seed) {
  const { chance, pick } = randomSource(seed);
  const modules = [...'abcdefgh'].map((name) => ({
    name,
    versions: versionPool.filter((version) => version === '1.2' || chance(0.25)),
  }));
  const sometimes = (odds, make) => (chance(odds) ? make() : '');
  const details = (odds) =>
    sometimes(odds, () => `<scope>${pick(['compile', 'runtime', 'runtime', 'test', 'provided'])}</scope>`) +
    sometimes(0.12, () => pick(kinds)) +
    sometimes(0.08, () => '<optional>true</optional>') +
    sometimes(0.15, () => pom.exclusion(pick([`g:${pick(modules).name}`, `*:${pick(modules).name}`, 'g:*'])));
  const entries = (candidates, odds) =>
    candidates
      .flatMap((module) => (chance(odds) ? [module, ...(chance(0.05) ? [module] : [])] : []))
      .map(({ name, versions }) => {
        const version = chance(0.2) ? pick(ranges) : chance(0.1) ? `\${v.${name}}` : pick(versions);
        return pom.dependency(`g:${name}:${version}`, details(0.3));
      });
  const properties = (odds) =>
    `<properties>${modules.map(({ name, versions }) => sometimes(odds, () => `<v.${name}>${pick(versions)}</v.${name}>`)).join('')}</properties>`;
  const profile = (below) => [
    pick(activations),
    properties(0.3) + pom.dependencies(...entries(below, 0.25)) + pom.managed(...entries(below, 0.1)),
  ];
  const bomImport = pom.dependency('g:bom:1', '<type>pom</type><scope>import</scope>');
  const body = (below, odds) =>
    pom.parent(`g:parent:${pick(['1', '2', '[1,2)', '[1,3)'])}`) +
    properties(0.2) +
    pom.dependencies(
      ...entries(below, odds),
      sometimes(0.1, () => pom.dependency('g:h')),
    ) +
    pom.managed(
      ...entries(below, 0.15),
      sometimes(0.3, () => bomImport),
    ) +
    sometimes(0.4, () => pom.profiles(profile(below), profile(below)));

  const files = {};
  const publish = (name, versions, make) => {
    for (const version of versions) Object.assign(files, make(`g:${name}:${version}`, version));
    const listed = versions.map((version) => `<version>${version}</version>`).join('');
    files[`g/${name}/maven-metadata-local.xml`] =
      `<metadata><versioning><versions>${listed}</versions></versioning></metadata>`;
  };
  const inherited = () =>
    properties(1) +
    pom.managed(
      pom.dependency(
        'g:h:${v.h}',
        sometimes(0.2, () => '<scope>runtime</scope>'),
      ),
    );
  publish('parent', ['1', '2'], (id) => pom.only(id, inherited() + sometimes(0.3, () => pom.profiles(profile([])))));
  publish('bom', ['1'], (id) => pom.only(id, properties(1) + pom.managed(...entries(modules, 0.3))));
  publish('app', ['1'], (id) => mavenModule(id, body(modules, 0.35)));
  for (const [index, module] of modules.entries()) {
    const { name, versions } = module;
    publish(name, versions, (id, version) => {
      const stem = `g/${name}/${version}/${name}-${version}`;
      const others = ['-linux.jar', '-tests.jar', '.zip', '.war'].map((ending) => [stem + ending, id]);
      return { ...mavenModule(id, body(modules.slice(index + 1), 0.3)), ...Object.fromEntries(others) };
    });
    // No range reaches it: Maven takes the first relocated version of a range, whatever else the range holds.
    if (!chance(0.2)) continue;
    const target = `g:${name}:${pick(versions)}`;
    Object.assign(files, pom.only(`old:${name}:1`, pom.relocation(target)));
    const caller = Object.keys(files).filter(
      (path) => /^g\/(app|[a-h])\/.*pom$/.test(path) && !path.startsWith(`g/${name}/`),
    );
    const path = pick(caller);
    files[path] = files[path].replace('<dependencies>', `<dependencies>${pom.dependency(`old:${name}:1`)}`);
  }
  return files;
}
