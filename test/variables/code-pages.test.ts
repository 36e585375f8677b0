import { readdirSync, readFileSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { component, sandbox } from '../support/scenario';
import { diffLines, withLayers } from './support';

/** The ASCII at the end of a secret shows in whichever code page the rest is misread. */
const secretOf = (word, version) => `${word}-Leak${version}`;

// The second byte of 表, ソ, 乗 and 功 is a backslash, and 模式 in GBK is also valid UTF-8.
describe.each([
  ['shift_jis', '表示パスワードソ'],
  ['gbk', '数据库乗密码'],
  ['gbk', '模式'],
  ['big5', '成功密碼'],
  ['euc-jp', '合言葉'],
  ['euc-kr', '비밀번호'],
])('in %s, a secret with %s', (encoding, word) => {
  const encoded = (text) => iconv.encode(text, encoding);
  const release = (version) => ({
    'deploy.config.ts': withLayers(`[{ values: { pw: secret('${secretOf(word, version)}') } }]`),
    'web/conf/copied.conf': encoded(`port=${version}\nlogin=${word}${secretOf(word, version)}\n`),
  });
  const deployed = async () => {
    const box = sandbox({
      ...release(1),
      'web/deploy.config.ts': component(`const pw = project.variables.get('pw');
        d.files.add('conf', { from: './conf' });
        d.filters.template('t', { include: 'template.conf', encoding: '${encoding}' });
        d.filters.fullContent('f', { include: 'full.conf', encoding: '${encoding}', action: (text) => text + pw });`),
      'web/conf/template.conf': encoded(`# ${word}\nlogin=\${pw}\n`),
      'web/conf/full.conf': encoded(`# ${word}\nlogin=`),
      'web/conf/plain.conf': 'a=1\n',
    });
    return { box, stderr: (await box.deploy()).stderr };
  };

  test('makes its files private, and is in no diff, report or saved plan, even once it is old', async () => {
    const { box, stderr } = await deployed();
    expect(readFileSync(box.path('out/full.conf'))).toEqual(encoded(`# ${word}\nlogin=${secretOf(word, 1)}`));
    box.write(release(2));
    const { stdout } = await box.run(['plan', '--diff', '--html', 'report.html', '--out', 'saved.plan']);
    for (const shown of [stdout, box.read('report.html')]) expect(shown).toContain('port=2');
    for (const shown of [stdout, box.read('report.html'), box.read('saved.plan')]) expect(shown).not.toContain('Leak');
    expect(stderr).toContain('copied.conf holds a secret');
    const isPrivate = (name) => (statSync(box.path('out', name)).mode & 0o077) === 0;
    expect(readdirSync(box.path('out')).filter(isPrivate).sort()).toEqual(['full.conf', 'template.conf']);
  });

  test('and nothing else is known as a whole value', async () => {
    const box = sandbox({
      'deploy.config.ts': withLayers(`[{ values: { pw: secret('${word}') } }]`),
      'web/deploy.config.ts': component(`d.files.add('conf', { from: './conf' });
        d.filters.fullContent('f', { include: '*', encoding: '${encoding}', action: (text) => text + project.variables.get('pw') });`),
      'web/conf/app.conf': 'a=1\nlogin=',
    });
    expect(await diffLines(box)).toEqual(['+a=1', '+********', expect.stringContaining('No newline')]);
  });

  test('is hidden where somebody has typed it', async () => {
    const { box } = await deployed();
    box.write({ 'out/plain.conf': encoded(`a=2\nlogin=${secretOf(word, 1)}\n`), ...release(2) });
    for (const args of [['diff'], ['plan', '--diff']]) {
      const { stdout } = await box.run(args);
      expect(stdout).toContain('a=2');
      expect(stdout).not.toContain('Leak');
    }
  });
});
