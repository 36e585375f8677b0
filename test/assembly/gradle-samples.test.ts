// The samples of Intershop's manuals are the vendor's, and lie beside the checkout.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ivyModule } from '../intershop/shop';
import { checkout, needs } from '../support/requirements';
import { baseAssembly, everywhere, gradleSandbox, modules } from './gradle-support';

const samples = join(checkout, '../shared/groovy');
const sample = (name) => readFileSync(join(samples, `${name}.gradle`), 'utf8');
const reference = (number) => sample(`assembly-reference-${number}.assembly`);
const vendor = 'com.intershop';
const ofVendor = ['tools', 'pf_cartridge', '3rd_jdk', '3rd_apache', '3rd_tomcat', 'pf_core_test', 'cartridge1'];

function project(script, members = ['cartridge1', 'cartridge2', '3rd_tomcat'], files = {}) {
  const recorder = {
    content: '#!/bin/sh\necho "$(basename "$0") $*" >> "$RECORD"\n[ "$1" != import ] || cat "${2#*=}" >> "$RECORD"\n',
    mode: 0o755,
  };
  return gradleSandbox({
    ...baseAssembly(`${vendor}.assembly`, 'intershop7', '7.5', { members, membersOrg: vendor }),
    ...baseAssembly(`${vendor}.assembly`, 'primetech', '7.4.6.1.3'),
    ...modules(...ofVendor.map((name) => `${vendor}:${name}:1.0`), `${vendor}:cartridge1:2`, `${vendor}:3rd_tomcat:2`),
    ...modules('com.example:component-a:1.0', 'com.example:component-b:1.0', 'com.example:z:1.0', 'fixes:one:1.0'),
    ...ivyModule('component-c', { dependencies: ['z'] }),
    ...ivyModule('toolbox', {
      artifacts: [
        {
          type: 'local',
          files: {
            'bin/environment.sh': 'export PATH="$PWD/../../bin:$PATH"\n',
            ...Object.fromEntries(['ant', 'dbinit.sh', 'dbmigrate.sh'].map((name) => [`bin/${name}`, recorder])),
            'tools/misc/build.xml': '',
          },
        },
      ],
    }),
    'shop/gradle.properties': [
      ...['group=my', 'version=1', `version.${vendor}.assembly.intershop7=7.5`, 'version.fixes.one=1.0'],
      ...ofVendor.map((name) => `version.${vendor}.${name}=1.0`),
    ].join('\n'),
    'shop/environment.properties': '',
    'shop/build.gradle': `apply plugin: 'ish-assembly'\n${script}`,
    ...files,
  });
}

const inheriting = `assembly.inheritFrom('${vendor}.assembly:intershop7')\n`;
const including = (conf, ...names) =>
  `assembly.hostTypes { ${conf} { includeLocal = true; include ${names.map((name) => `'com.example:${name}:1.0'`)} } }\n`;

needs(samples).describe('the assembly reference', () => {
  test('1 and 2: the build script, inherited artifacts and extra attributes', async () => {
    const built = await project(sample('assembly-reference-01.deploy') + reference('02')).assemble('shop');
    expect(built.warnings).toEqual(['Passed over in build.gradle: buildscript (line 2).']);
    expect(built.types).toEqual(['deploy-gradle', 'deploy-settings-gradle']);
    expect(built.order).toEqual(['cartridge1', 'cartridge2', '3rd_tomcat']);
    expect(built.descriptor).toMatch(/productName="Intershop 7".*copyrightFrom="2005"/s);
  });

  test('3: cartridges', async () => {
    const box = project(inheriting + reference('03'), ['cartridge1', 'pf_core_test', '3rd_tomcat']);
    expect((await box.assemble('shop')).members).toMatchObject({
      'tools:1.0': everywhere,
      'pf_cartridge:1.0': everywhere,
      'pf_core_test:1.0': ['development-cartridges', 'production-cartridges'],
    });
  });

  test.each([
    ['04', 'dbinit', /^dump of intershop7 7.5\ndbinit.sh --exec-id=ucm_demo$/m],
    ['05', 'dbinit', /^dump of intershop7 7.5\ndbinit.sh --exec-id=ucm_demo$/m],
    ['05', 'dbmigrate', /^dump of primetech 7.4.6.1.3\ndbmigrate.sh $/m],
  ])('%s: the base dump of %s', async (number, task, calls) => {
    const box = project(including('tools', 'toolbox') + reference(number));
    await box.json(['run', task, '--repository', '../repo'], 0, { cwd: 'shop', env: { RECORD: box.path('record') } });
    expect(box.read('record')).toMatch(calls);
  });

  test('6: filters of an inheritance', async () => {
    const box = project(reference('06'), ['cartridge1', 'tools', 'cartridge2'], modules(`${vendor}:tools:2`));
    expect((await box.assemble('shop')).members).toEqual({
      'cartridge1:2': everywhere,
      'tools:2': ['production-cartridges', 'test-cartridges'],
    });
  });

  test('7: an order for each set of confs', async () => {
    const script = `${including('one', 'component-b', 'component-a')}${including('two', 'component-c')}
assembly.cartridges.include('${vendor}:pf_cartridge', '${vendor}:tools', in: assembly.test)
def configurationSet1 = [configurations.one], configurationSet2 = [assembly.two.configuration]
def configurationSet3 = assembly.environments*.cartridgesConfiguration\n`;
    const box = project(script + reference('07'), undefined, { 'shop/cartridge-order.txt': 'tools\npf_cartridge\n' });
    const expected = ['component-a', 'component-b', 'z', 'component-c', 'tools', 'pf_cartridge'];
    expect((await box.assemble('shop')).order).toEqual(expected);
  });

  test.each([
    ['08', 'component-b', 'component-a'],
    ['09', 'component-c', 'component-b'],
  ])('%s: a rule turns %s and %s around', async (number, first, second) => {
    const start = `${including('one', first, second)}def configurationSet = configurations.one\n`;
    const { order } = await project(start + reference(number)).assemble('shop');
    expect(order.filter((name) => name !== 'z')).toEqual([second, first]);
  });

  test('10: a host type', async () => {
    expect((await project(`${inheriting}assembly {\n${reference('10')}}`).assemble('shop')).members).toMatchObject({
      '3rd_jdk:1.0': ['webserver'],
      '3rd_apache:1.0': ['webserver'],
      '3rd_tomcat:1.0': ['appserver'],
    });
  });

  test('a custom fix in two host types', async () => {
    const script = sample('custom-fixes-01.assembly').replace(/<group.*?>:<name.*?>/g, 'fixes:one');
    expect((await project(inheriting + script).assemble('shop')).members['one:1.0']).toEqual(['appserver', 'share']);
  });
});
