import { join } from 'node:path';
import { needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';
import { execute } from './support';

const box = sandbox({
  'site/deploy.config.ts': config("components: { web: './web' }"),
  'site/web/deploy.config.ts': component(
    "d.files.add('conf', { content: { a: '' } }); d.files.add('conf $(x)', { content: { b: '' } });",
  ),
});

/** What is typed, and what a tab makes of its last word. */
const cases = [
  ['deploy --environment plan rollb', 'rollback'],
  ['deploy keys new-p', 'new-password'],
  ['deploy plan --dif', '--diff'],
  ['deploy dependencies --format m', 'mermaid'],
  ['deploy dependencies --format=m', '--format=mermaid'],
  ['deploy init pl', 'plugin'],
  ['deploy run -c site deployLinks :web:deployC', ':web:deployConfFiles'],
  ['deploy why site/depl', 'site/deploy.config.ts'],
];

beforeAll(async () => {
  await box.deploy('deploy', '-c', 'site');
  box.write({ 'site/deploy.config.ts': `require('node:fs').writeFileSync(${JSON.stringify(box.path('ran'))}, '');` });
  for (const shell of ['bash', 'zsh', 'fish']) {
    box.write({ [shell === 'zsh' ? 'functions/_deploy' : shell]: (await box.run(['completion', shell])).stdout });
  }
});

async function expectCompletes(shell, setup, chosen = cases) {
  const typist = join(__dirname, 'type-in-shell.py');
  const output = await execute(box.directory, 'python3', typist, shell, setup, ...chosen.map(([line]) => line));
  expect(output.trim().split('\n')).toEqual(chosen.map(([line, word]) => line.replace(/\S+$/, word)));
  expect(box.exists('ran')).toBe(false);
}

needs('bash', 'python3').test('bash completes', () => expectCompletes('bash --norc', 'source ./bash'));

needs('zsh', 'python3').test('zsh completes, from its fpath and from source', async () => {
  const start = 'bindkey -e; autoload compinit; compinit -u';
  await expectCompletes('zsh -f', `fpath=($PWD/functions $fpath); ${start}`);
  await expectCompletes('zsh -f', `${start}; source functions/_deploy`, cases.slice(0, 1));
});

needs('fish').test('fish completes', async () => {
  const script = `source ./fish; ${cases.map(([line]) => `complete -C '${line}'`).join('; ')}`;
  const output = await execute(box.directory, 'env', `HOME=${box.directory}`, 'fish', '--no-config', '-c', script);
  expect(output.trim().replace(/\t.*/g, '').split('\n')).toEqual(cases.map(([, word]) => word));
});

needs('shellcheck').test('shellcheck finds nothing', async () => {
  expect(await execute(box.directory, 'shellcheck', '--shell', 'bash', 'bash')).toBe('');
});

test('offers the usual tasks where there is no installation, and refuses an unknown shell', async () => {
  expect((await box.run(['completion', 'bash', '--', 'run', 'deployL'])).stdout).toBe('deployLinks\n');
  expect((await box.run(['completion', 'tcsh'])).exitCode).toBe(2);
});
