import { chmodSync, readdirSync, symlinkSync } from 'node:fs';
import { needs } from '../support/requirements';
import { codes, installation } from './support';

const leftovers = (box) => readdirSync(box.path('.deploy')).filter((name) => name.includes('preview'));

needs('/proc/self/stat', 'cp').describe('a validate action', () => {
  test('sees the target as it will be, and what it writes there goes nowhere', async () => {
    const release = (content) => `d.files.add('app', { content: ${JSON.stringify(content)} });
      d.modification.merge('m', { include: '*.properties' });
      d.modification.keep('k', { include: 'kept' });
      d.modification.backup('b', { include: 'saved' });
      d.links.add('current', { path: 'current', target: 'same' });
      d.actions.validate('copy', { command: 'test "$PWD" = "$STOWLINE_STAGED" && rm -rf ' + box + '/seen && cp -a . ' + box + '/seen && echo x | tee -a same linked/a >changed' });`;
    const both = { same: 's', 'linked/a': 'a' };
    const first = {
      ...both,
      changed: '1',
      gone: 'g',
      'turns/file': 'f',
      'a.properties': 'a=1\nb=1\n',
      kept: '1',
      saved: '1',
    };
    const second = {
      ...both,
      changed: '2',
      'new/file': 'n',
      turns: 't',
      'a.properties': 'a=1\nb=2\n',
      kept: '2',
      saved: '2',
    };
    const box = installation({ web: release(first) });
    await box.deploy('plan', '--validate');
    expect(box.exists('out') || box.exists('.deploy')).toBe(false);
    await box.deploy();
    expect(box.tree('seen', { modes: true })).toEqual(box.tree('out', { modes: true }));

    box.write({
      'out/a.properties': 'a=mine\nb=1\n',
      'out/kept': 'mine',
      'out/saved': 'mine',
      'out/data/unknown': 'u',
    });
    chmodSync(box.path('out/data/unknown'), 0o640);
    box.change('web', release(second));
    await box.deploy();
    expect(box.tree('out')).toMatchObject({ ...both, changed: '2', 'a.properties': 'a=mine\nb=2\n', kept: 'mine' });
    expect(box.tree('seen', { modes: true })).toEqual(box.tree('out', { modes: true }));
    await box.deploy('rollback');
    expect(box.tree('seen', { modes: true })).toEqual(box.tree('out', { modes: true }));
    expect(leftovers(box)).toEqual([]);
  });

  test('reaches the preview through absolute links and linked directories, and can do without data', async () => {
    const release = (version) => `d.files.add('app', { content: { version: '${version}', 'conf/a': '${version}' } });
      d.actions.validate('read', { command: note('$(cat ../absolute a ../outside; ls ../data)'), cwd: 'conf', exclude: 'data/**' });`;
    const box = installation({ web: release(1) }, { files: { 'elsewhere/': '', 'out/data/big': 'x', outside: 'o' } });
    symlinkSync(box.path('out/version'), box.path('out/absolute'));
    symlinkSync('../outside', box.path('out/outside'));
    symlinkSync('../elsewhere', box.path('out/conf'));
    await box.deploy();
    box.change('web', release(2));
    await box.deploy('plan', '--validate');
    expect(box.events()).toEqual(['11o', '22o']);
    expect(box.read('elsewhere/a')).toBe('1');
  });

  test("that fails stops and changes nothing and leaves nothing owed, also for another component's file", async () => {
    const conf = (text) => `d.files.add('conf', { content: { conf: '${text}' } });`;
    const box = installation({
      conf: conf('good'),
      web: `d.executables.add('main', { command: daemon('web'), restartOn: 'conf' });
        d.actions.beforeDeploy('early', { command: note('before') });
        d.actions.validate('conf', { command: note('validate') + '; ! grep bad conf' });`,
    });
    await box.deploy();
    await box.deploy('plan', '--validate');
    expect(box.events()).toEqual(['validate', 'before', 'start web', 'validate']);
    box.change('conf', conf('bad'));
    await box.deploy('plan');
    expect(codes(await box.errors('plan', '--validate'))).toEqual(['ACTION_FAILED']);
    expect(await box.errors()).toMatchObject([{ code: 'ACTION_FAILED', message: expect.stringContaining('| bad') }]);
    expect(box.events()).toEqual(['validate', 'validate']);
    expect([box.read('out/conf'), leftovers(box)]).toEqual(['good', []]);
    box.change('conf', conf('good'));
    expect((await box.deploy()).json).toMatchObject({ changes: [], steps: [] });
  });

  needs('root').test('can run as a user, who gets no more access than to the target', async () => {
    const box = installation({
      web: `d.files.add('app', { content: { open: 'a' } }); d.files.add('key', { content: { key: 'k' }, mode: 0o600 });
        d.actions.validate('read', { command: 'cat "$STOWLINE_STAGED/open" && ! cat key', user: 4001 });`,
    });
    expect((await box.deploy()).stderr).toContain('key: Permission denied');
  });
});
