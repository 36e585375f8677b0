import { blocksOf, read } from './pages';
import { Reader } from './reader';

test('the getting-started page runs as written, and prints what it shows', () => {
  expect.hasAssertions();
  new Reader().follow(read('docs/getting-started.md'));
});

const [, ...recipes] = read('docs/recipes.md').split(/^## /m);

test.each(recipes.map((text) => [text.split('\n')[0], text]))('recipe: %s', (_title, text) => {
  expect.hasAssertions();
  const reader = new Reader();
  reader.type('deploy init');
  reader.follow(text);
});

test("the README's opening merge is real", () => {
  expect.hasAssertions();
  const reader = new Reader();
  reader.write('release/conf/app.yml', 'host: a\npool: 10\n');
  reader.write(
    'deploy.config.ts',
    `export default { target: { localDirectory: './app' }, defaultModificationHandler: 'merge',
    configure: (project) => project.deployment((d) => d.files.add('app', { from: './release' })) };`,
  );
  reader.type('deploy deploy');
  reader.follow(read('README.md'));
});

test("the README's first commands deploy", () => {
  const reader = new Reader();
  const commands = blocksOf(read('README.md'))
    .find(({ language }) => language === 'sh')
    .code.match(/^deploy .*/gm);
  expect(commands.map((command) => reader.type(command)).at(-1)).toContain('Deployed: 2 created.');
});

test('the terminal picture shows real output', () => {
  const lines = [...read('docs/terminal.svg').matchAll(/<text.*?>(.*)<\/text>/g)].map(([, line]) =>
    line.replace(/<.*?>/g, '').replaceAll('&gt;', '>'),
  );
  const reader = new Reader();
  reader.type('deploy init');
  const shown = lines.filter((line) => line.startsWith('$ ')).map((line) => reader.type(line.slice(2)));
  expect(shown.join('').split('\n').filter(Boolean)).toEqual(lines);
});
