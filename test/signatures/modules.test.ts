import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ivy, maven } from '@stowline/core/api/repositories';
import { formatStatement } from '@stowline/core/repository/signed/statement';
import { fetchClasspath } from '@stowline/core/resolve/classpath/fetch-classpath';
import { signContents } from '@stowline/core/support/signatures/sign';
import {
  dependsOn,
  failureOf,
  fetchTexts,
  ivyModule,
  mavenModule,
  pom,
  withResolution,
  writeFiles,
} from '../repositories/fixtures';
import { habits } from '../sources/habits';
import { hashOf, mockServer } from '../sources/mock-server';
import { publishJar } from '../sources/publishing';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { newKey } from './keys';

type Files = Record<string, string | Buffer>;

const layouts = {
  ivy: (url: string) => ivy(url, { retries: 0 }),
  maven: (url: string) => maven(url, { retries: 0, settings: false }),
};

needs('ssh-keygen').describe('signed modules', () => {
  const keys = temporaryDirectory();
  const trust = { allowedSigners: join(keys, 'allowed') };
  let [ours, theirs] = ['', ''];
  beforeAll(() => {
    process.env.no_proxy = '127.0.0.1';
    const [first, second] = [newKey(keys, 'ours', '-t', 'ecdsa'), newKey(keys, 'theirs')];
    [ours, theirs] = [first.file, second.file];
    writeFiles(keys, { allowed: `ci ${first.line}`, 'allowed-theirs': `vendor ${second.line}` });
  });

  /** The texts of the artifacts, or the code of the refusal. */
  const outcomeOf = (directory: string, repositories: unknown[], notation: string, more = {}): Promise<string> =>
    fetchTexts(directory, { repositories, trust, modules: [notation], ...more }).then(
      String,
      (error) => error.code ?? error,
    );

  /** Signs a module that another tool has written: its descriptor is the first of its files. */
  async function signed(id: string, files: Files, key = ours): Promise<Files> {
    const [[path, descriptor], ...jars] = Object.entries(files);
    const artifact = { name: id.split(':')[1], type: 'jar', ext: 'jar', extra: {} };
    const artifacts = jars.map(([, bytes]) => ({ artifact, sha256: hashOf(bytes) }));
    const statement = formatStatement({ id, descriptor: hashOf(descriptor), artifacts });
    const [signature] = await signContents(key, [statement]);
    return { ...files, [`${path}.contents.json`]: statement, [`${path}.contents.json.sig`]: signature };
  }

  describe.each(Object.keys(layouts))('in the layout %s', (layout) => {
    const descriptor = layout === 'ivy' ? 'o/a/1/ivy-1.xml' : 'o/a/1/a-1.pom';
    const [jar, statement, signature] = [
      'o/a/1/a-1.jar',
      `${descriptor}.contents.json`,
      `${descriptor}.contents.json.sig`,
    ];
    let whole: Files;
    beforeAll(async () => {
      const server = await mockServer();
      for (const revision of ['1', '2']) await publishJar(layouts[layout](server.url), revision, { sign: ours });
      // Whoever changes a file can mend its checksums.
      whole = Object.fromEntries(Object.entries(server.files).filter(([path]) => !/\.(sha\d+|md5)$/.test(path)));
    });
    const ofSecond = (path: string): string | Buffer => whole[path.replaceAll('1', '2')];
    const resigned = async (text: string, key = ours): Promise<Files> => ({
      [statement]: text,
      [signature]: (await signContents(key, [text]))[0],
    });

    test.each([
      ['nothing', () => ({}), 'jar 1'],
      ['the jar', () => ({ [jar]: 'other' }), 'SIGNATURE_INVALID'],
      ['the descriptor', () => ({ [descriptor]: `${whole[descriptor]}\n` }), 'SIGNATURE_INVALID'],
      [
        'the jar and its statement',
        () => ({ [jar]: 'other', [statement]: String(whole[statement]).replace(hashOf('jar 1'), hashOf('other')) }),
        'SIGNATURE_INVALID',
      ],
      [
        "all, to another revision's",
        () => Object.fromEntries([descriptor, jar, statement, signature].map((path) => [path, ofSecond(path)])),
        'SIGNATURE_INVALID',
      ],
      ['the signature, to none', () => ({ [signature]: undefined }), 'SIGNATURE_MISSING'],
      ['the descriptor, to none', () => ({ [descriptor]: undefined }), 'SIGNATURE_MISSING'],
      ['the signer', () => resigned(String(whole[statement]), theirs), 'SIGNER_NOT_ALLOWED'],
      ['the statement, to a signed plan', () => resigned('{"version":1}'), 'SIGNATURE_INVALID'],
      ['the statement, to a newer one', () => resigned('{"stowlineModule":2}'), 'SIGNATURE_TOO_NEW'],
    ])('a change of %s, in a folder, on a server and in the cache', async (_, change, expected) => {
      const files = Object.fromEntries(Object.entries({ ...whole, ...(await change()) }).filter(([, bytes]) => bytes));
      const directory = temporaryDirectory();
      expect(await outcomeOf(directory, [layouts[layout](writeFiles(temporaryDirectory(), files))], 'o:a:1')).toBe(
        expected,
      );
      const remote = [layouts[layout]((await mockServer(undefined, files)).url)];
      // A run without trust fills the cache.
      await outcomeOf(directory, remote, 'o:a:1', { trust: undefined });
      expect(await outcomeOf(directory, remote, 'o:a:1')).toBe(expected);
      expect([expected, ...(expected === 'SIGNATURE_MISSING' ? ['NOT_CACHED'] : [])]).toContain(
        await outcomeOf(directory, remote, 'o:a:1', { offline: true }),
      );
    });

    test('a file beside the signed ones is not taken, and a selector does not pass over an unsigned revision', async () => {
      const folder = writeFiles(temporaryDirectory(), { ...whole, 'o/a/1/a-1-more.jar': 'more' });
      const repository = layouts[layout](folder);
      expect(await outcomeOf(folder, [repository], 'o:a:1:more@jar')).toBe('SIGNATURE_INVALID');
      expect(await outcomeOf(folder, [repository], 'o:a:+@jar')).toBe('jar 2');
      await publishJar(repository, '3');
      expect(await outcomeOf(folder, [repository], 'o:a:+')).toBe('SIGNATURE_MISSING');
      expect(await outcomeOf(folder, [{ ...repository, trust: false }], 'o:a:+')).toBe('jar 3');
    });

    test('a release is signed later, by another key, and anew, and a cache follows', async () => {
      const server = await mockServer();
      const [to, directory] = [layouts[layout](server.url), temporaryDirectory()];
      const publish = (options: object): Promise<string> =>
        publishJar(to, '1', options).then(
          ({ outcome }) => outcome,
          ({ code }) => code,
        );
      const after = async (options: object): Promise<string[]> => [
        await publish(options),
        await outcomeOf(directory, [to], 'o:a:1'),
      ];
      expect(await after({})).toEqual(['published', 'SIGNATURE_MISSING']);
      expect(await after({ sign: theirs })).toEqual(['signed', 'SIGNER_NOT_ALLOWED']);
      expect(
        await outcomeOf(directory, [{ ...to, trust: { allowedSigners: join(keys, 'allowed-theirs') } }], 'o:a:1'),
      ).toBe('jar 1');
      expect(await publish({ sign: ours })).toBe('ALREADY_PUBLISHED');
      expect(await after({ sign: ours, overwrite: true })).toEqual(['signed', 'jar 1']);
      expect([await publish({ sign: ours }), await publish({})]).toEqual(['unchanged', 'unchanged']);
      server.requests.length = 0;
      expect([await outcomeOf(directory, [to], 'o:a:1'), server.requests]).toEqual(['jar 1', []]);
      expect((await publishJar(to, '1', { text: 'new', overwrite: true })).warnings).toEqual([
        expect.stringContaining('no longer holds'),
      ]);
    });

    test('a snapshot that changes stays signed', async () => {
      const [to, directory] = [layouts[layout]((await mockServer()).url), temporaryDirectory()];
      for (const text of ['one', 'two']) {
        await publishJar(to, '1-SNAPSHOT', { text, sign: ours });
        expect(await outcomeOf(directory, [to], 'o:a:1-SNAPSHOT')).toBe(text);
      }
    });

    test('a second run completes one that broke at any upload, where each file is written once', async () => {
      for (let at = 0, hasBroken = true; hasBroken; at++) {
        let count = 0;
        const { url } = await mockServer((request) => {
          if (request.method !== 'PUT') return undefined;
          if (request.has) return [409];
          return count++ === at ? request.plainly(request) && [507] : undefined;
        });
        const to = layouts[layout](url);
        await publishJar(to, '1', { sign: ours }).catch(() => publishJar(to, '1', { sign: ours }));
        expect([at, await outcomeOf(temporaryDirectory(), [to], 'o:a:1')]).toEqual([at, 'jar 1']);
        hasBroken = count > at;
      }
    });
  });

  test.each(Object.keys(habits))('%s takes and serves a signature', async (name) => {
    const { USERNAME: username, PASSWORD: password, TOKEN: token, HEADERS } = habits[name].login;
    const credentials = token ? { token } : username && { username, password };
    const { url } = await mockServer(await habits[name].make());
    const to = maven(url, {
      credentials,
      headers: HEADERS && Object.fromEntries([HEADERS.split(': ')]),
      settings: false,
    });
    for (const outcome of ['published', 'unchanged'])
      expect((await publishJar(to, '1', { sign: ours })).outcome).toBe(outcome);
    expect(await outcomeOf(temporaryDirectory(), [to], 'o:a:+')).toBe('jar 1');
  });

  test('each parent, BOM and library of a classpath needs its own signature', async () => {
    const imported = pom.dependency('o:bom:1', '<type>pom</type><scope>import</scope>');
    const modules = {
      'o:parent:1': pom.only('o:parent:1', pom.managed(imported)),
      'o:bom:1': pom.only('o:bom:1', pom.managed(pom.dependency('o:lib:1'))),
      'o:app:1': mavenModule('o:app:1', pom.parent('o:parent:1') + pom.dependencies(pom.dependency('o:lib'))),
      'o:lib:1': mavenModule('o:lib:1'),
    };
    const classpathWithout = async (unsigned?: string): Promise<string[]> => {
      const folder = temporaryDirectory();
      for (const [id, files] of Object.entries(modules))
        writeFiles(folder, id === unsigned ? files : await signed(id, files));
      return withResolution(folder, { repositories: [maven(folder)], trust }, async ({ remote }) =>
        (await fetchClasspath('o:app:1', await remote.modules())).map(({ name }) => name),
      );
    };
    expect(await classpathWithout()).toEqual(['app-1.jar', 'lib-1.jar']);
    for (const id of Object.keys(modules)) {
      expect(await failureOf(classpathWithout(id))).toMatchObject({
        code: 'SIGNATURE_MISSING',
        message: expect.stringContaining(id),
      });
    }
  });

  test('an Ivy descriptor takes nothing from a file that is not signed', async () => {
    const parent = ivyModule('o:parent:1', `<publications/>${dependsOn('o:b:1')}`, { files: {} });
    const info = '<extends organisation="o" module="parent" revision="1" location="near.xml"/>';
    const folder = writeFiles(temporaryDirectory(), {
      ...parent,
      ...(await signed('o:a:1', ivyModule('o:a:1', '', { info }))),
      'o/a/1/near.xml': Object.values(ivyModule('o:parent:1'))[0],
      ...(await signed('o:b:1', ivyModule('o:b:1'))),
      ...(await signed('o:c:1', ivyModule('o:c:1', '<configurations><include file="confs.xml"/></configurations>'))),
      'o/c/1/confs.xml': '<configurations><conf name="default"/></configurations>',
    });
    for (const id of ['o:a:1', 'o:c:1']) expect(await outcomeOf(folder, [ivy(folder)], id)).toBe('SIGNATURE_MISSING');
    writeFiles(folder, await signed('o:parent:1', parent));
    expect(await outcomeOf(folder, [ivy(folder)], 'o:a:1')).toBe('jar of o:b:1,jar of o:a:1');
  });

  test("a folder's file that is swapped after its check is not the one that is used", async () => {
    const folder = temporaryDirectory();
    await publishJar(ivy(folder), '1', { sign: ours });
    await withResolution(
      temporaryDirectory(),
      { repositories: [ivy(folder)], trust, modules: ['o:a:1'] },
      async ({ components: [{ module, fetch }] }) => {
        const file = await fetch(module.artifacts[0]);
        writeFileSync(join(folder, 'o/a/1/a-1.jar'), 'swapped');
        expect(readFileSync(file, 'utf8')).toBe('jar 1');
      },
    );
  });
});
