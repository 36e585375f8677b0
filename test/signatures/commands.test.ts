import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import type { Sandbox } from 'stowline/testing';
import { hashOf, mockServer } from '../sources/mock-server';
import { checkout, needs } from '../support/requirements';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { newKey, opensshAccepts } from './keys';

const trust = "trust: { allowedSigners: './allowed_signers' },";
const codesOf = async (box: Sandbox, ...args: string[]): Promise<string[]> =>
  (await errorsOf(box, args)).map(({ code }) => code);

/** A script leaves this file behind when it runs. */
const marks = (name: string): string => `import { writeFileSync } from 'node:fs'; writeFileSync('ran-${name}', '');`;

function site(): Sandbox {
  const box = sandbox(
    {
      'web/publish.config.ts':
        "export default { id: 'o:web:1', artifacts: [{ type: 'local', from: './files' }], scriptFiles: [] };",
      'web/files/page': 'page',
      'web/conf/web.conf': 'conf',
      'web/deploy.config.ts': component(
        "d.files.add('a', { from: project.artifacts({ type: 'local', extract: true }) }); d.files.add('b', { from: './conf', into: 'conf' })",
        marks('web'),
      ),
      'shop/assembly.config.ts':
        "export default { id: 'o:shop:1', hostTypes: { app: { includeLocal: true, include: ['o:web:1'] } }, settingsScript: './settings.ts' };",
      'shop/settings.ts': `${marks('settings')} export default () => ({});`,
      'deploy.config.ts': config(
        `${trust} repositories: [ivy('./repo')], assembly: 'o:shop:1', hostType: 'app', bundle: { installation: '~/site' }`,
      ),
    },
    { env: { no_proxy: '127.0.0.1' } },
  );
  box.write({ allowed_signers: `ci ${newKey(box.directory, 'key').line}\n` });
  return box;
}

const deployed = { page: 'page', 'conf/web.conf': 'conf' };
const ranIn = (box: Sandbox): string[] => readdirSync(box.directory).filter((name) => name.startsWith('ran-'));

function alter(box: Sandbox, path: string): void {
  appendFileSync(box.path(path), '\n');
  for (const checksum of ['sha1', 'sha256']) rmSync(box.path(`${path}.${checksum}`));
}

needs('ssh-keygen').describe('signatures from the command line', () => {
  test('no script runs and nothing is deployed until it is signed, nor once it is altered', async () => {
    const box = site();
    await box.deploy('publish', 'web', '--to', 'repo');
    await box.deploy('assemble', 'shop', '--to', 'repo');
    for (const command of ['plan', 'lock']) expect(await codesOf(box, command)).toEqual(['SIGNATURE_MISSING']);
    expect(ranIn(box)).toEqual([]);
    const signing = ['assemble', 'shop', '--to', 'repo', '--sign', 'key'];
    expect(await codesOf(box, ...signing, '--allowed-signers', 'allowed_signers')).toEqual(['SIGNATURE_MISSING']);
    expect((await box.deploy(...signing)).json.modules).toMatchObject([{ outcome: 'signed' }]);
    expect(await codesOf(box, 'deploy')).toEqual(['SIGNATURE_MISSING']);
    expect(ranIn(box)).toEqual(['ran-settings']);
    await box.deploy('publish', 'web', '--to', 'repo', '--sign', 'key');
    for (const name of ['shop', 'web'])
      expect(opensshAccepts(box.path(`repo/o/${name}/1/ivy-1.xml.contents.json`), box.path('allowed_signers'))).toBe(
        true,
      );

    // A host needs no ssh-keygen.
    expect((await box.run(['deploy'], { env: { PATH: '' } })).exitCode).toBe(0);
    const [unpacked] = readdirSync(box.path('.stowline/cache/scripts'));
    box.write({ [`.stowline/cache/scripts/${unpacked}/conf/planted.conf`]: 'planted' });
    await box.deploy('lock');
    expect([(await box.deploy()).json.changes, box.tree('out')]).toEqual([[], deployed]);

    const allowed = box.read('allowed_signers');
    box.write({ allowed_signers: allowed.replace('ci', 'ci valid-before="20200101"') });
    expect(await codesOf(box, 'deploy', '--offline')).toEqual(['SIGNER_NOT_ALLOWED']);
    box.write({ allowed_signers: allowed });
    rmSync(box.path('ran-web'));
    alter(box, 'repo/o/web/1/web-local-1.zip');
    for (const command of [['deploy'], ['lock'], ['bundle', '--out', 'site.tgz']])
      expect(await codesOf(box, ...command)).toEqual(['SIGNATURE_INVALID']);
    expect([box.exists('ran-web'), box.tree('out')]).toEqual([false, deployed]);
  });

  test('a signature travels through an export into another layout, and a bundle of it deploys', async () => {
    const box = site();
    await box.deploy('publish', 'web', '--to', 'build', '--layout', 'intershop', '--sign', 'key');
    await box.deploy('assemble', 'shop', '--to', 'build', '--layout', 'intershop');
    const exporting = [
      'export',
      'o:shop:1',
      '--with-dependencies',
      '--from',
      'build',
      '--layout',
      'intershop',
      '--to',
      'shop.zip',
    ];
    const importing = ['import', 'shop.zip', '--to', 'repo', '--allowed-signers', 'allowed_signers'];
    await box.deploy(...exporting, '--sign', newKey(box.directory, 'other').file);
    expect(await codesOf(box, ...importing)).toEqual(['SIGNER_NOT_ALLOWED']);
    await box.deploy(...exporting);
    expect([await codesOf(box, ...importing), box.exists('repo')]).toEqual([['SIGNATURE_MISSING'], false]);
    await box.deploy('import', 'shop.zip', '--to', 'repo');
    expect((await box.deploy(...exporting, '--sign', 'key')).json.signature).toBe(box.path('shop.zip.sig'));
    expect(opensshAccepts(box.path('shop.zip'), box.path('allowed_signers'))).toBe(true);
    expect((await box.deploy(...importing)).json.modules).toMatchObject([
      { outcome: 'unchanged' },
      { outcome: 'signed' },
    ]);

    await box.deploy('bundle', '--out', 'site.tgz');
    const host = sandbox({ 'bundle/.keep': '' });
    execFileSync('tar', ['-xzf', box.path('site.tgz'), '-C', host.path('bundle')]);
    const env = { HOME: host.directory };
    execFileSync(process.execPath, ['bundle/tool/start-release.js', 'deploy'], {
      cwd: host.directory,
      env,
      stdio: 'pipe',
    });
    expect(host.tree('site/out')).toEqual(deployed);

    appendFileSync(box.path('shop.zip'), '\n');
    expect(await codesOf(box, ...importing)).toEqual(['SIGNATURE_INVALID']);
    alter(box, 'build/o/web/1/zips/web-local-local-1.zip');
    expect(await codesOf(box, ...exporting, '--sign', 'key')).toEqual(['SIGNATURE_INVALID']);
  });

  test('a download needs a hash or the lock, unless its repository is exempt', async () => {
    const box = site();
    const { url } = await mockServer(undefined, { 'open/a': 'a', b: 'b' });
    const files = `d.files.add('a', { from: [download('${url}/open/a'), download('${url}/b')] })`;
    const fields = `${trust} repositories: [ivy('${url}/open', { trust: false })], configure: (p) => p.deployment((d) => { ${files} })`;
    box.write({ 'deploy.config.ts': config(fields, "import { download } from 'stowline';") });
    expect(await errorsOf(box, ['deploy'])).toMatchObject([
      { code: 'SIGNATURE_MISSING', hint: expect.stringContaining(hashOf('b')) },
    ]);
    await box.deploy('lock');
    await box.deploy();
    expect(box.tree('out')).toEqual({ a: 'a', b: 'b' });
  });

  test('a key or a list of signers that cannot be used stops the command before it writes', async () => {
    const box = site();
    for (const key of ['missing', 'allowed_signers', ''])
      expect(await codesOf(box, 'publish', 'web', '--to', 'repo', '--sign', key)).toEqual(['SIGNING_FAILED']);
    expect(box.exists('repo')).toBe(false);
    rmSync(box.path('allowed_signers'));
    expect(await codesOf(box, 'deploy')).toEqual(['INVALID_ALLOWED_SIGNERS']);
  });

  test("the manual's recipe signs what Maven has published", async () => {
    const box = site();
    box.write({
      'repo/com/example/lib/2.1/lib-2.1.pom':
        '<project><groupId>com.example</groupId><artifactId>lib</artifactId><version>2.1</version></project>',
      'repo/com/example/lib/2.1/lib-2.1.jar': 'lib',
      'deploy.config.ts': config(
        `${trust} repositories: [maven('./repo')], configure: (p) => p.deployment((d) => { d.files.add('a', { from: classpath('com.example:lib:2.1') }) })`,
        "import { classpath } from 'stowline';",
      ),
    });
    const [, recipe] = /```sh\n(cat > [^`]*)```/.exec(readFileSync(`${checkout}/docs/signatures.md`, 'utf8'));
    const options = { cwd: box.path('repo/com/example/lib/2.1'), stdio: 'pipe' } as const;
    execFileSync('sh', ['-ec', recipe.replace('~/.ssh/release', box.path('key'))], options);
    await box.deploy();
    expect(box.tree('out')).toEqual({ 'lib-2.1.jar': 'lib' });
  });
});
