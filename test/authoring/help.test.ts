import { commands } from '../../packages/cli/src/commands';
import { globalOptions } from '../../packages/cli/src/global-options';
import { parseCommandLine } from '../../packages/cli/src/program';

function withPaths(specs, above = []) {
  return specs.flatMap((spec) => {
    const path = [...above, spec.usage.split(' ')[0]];
    return [[path.join(' '), spec], ...withPaths(spec.subcommands ?? [], path)];
  });
}

function helpOf(path) {
  const write = jest.spyOn(process.stdout, 'write').mockImplementation(() => true);
  try {
    parseCommandLine([...path.split(' ').filter(Boolean), '--help']);
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

/** The arguments of the `deploy` in a line of shell. */
function argumentsIn(example) {
  const command = example.split(/ [|<>&]+ /).find((part) => /^(\w+=\S+ )*deploy /.test(part));
  const words = command.match(/'[^']*'|"[^"]*"|\S+/g).map((word) => word.replace(/^(['"])(.*)\1$/, '$2'));
  return words.slice(words.indexOf('deploy') + 1);
}

test.each(withPaths(commands))('the help of %s has examples, and each parses as that command', (path, spec) => {
  const examples = helpOf(path).split('\nExamples:\n')[1].trim().split(/\n +/);
  for (const example of examples)
    expect([spec, ...(spec.subcommands ?? [])]).toContain(parseCommandLine(argumentsIn(example)).command);
});

test.each([
  ['lisitng', 'Did you mean listing?'],
  ['cache prnue', 'Did you mean prune?'],
  ['plan --dif', 'Did you mean --diff?'],
  ['install', "Did you mean 'deploy deploy'?"],
  ['--offline undo', "Did you mean 'deploy rollback'?"],
  [':web:deployFiles', "Did you mean 'deploy run :web:deployFiles'?"],
  ['deployLinks', "Did you mean 'deploy run deployLinks'?"],
])('deploy %s gets a suggestion', (line, suggestion) => {
  expect(() => parseCommandLine(line.split(' '))).toThrow(
    expect.objectContaining({ code: 'USAGE', hint: expect.stringContaining(suggestion) }),
  );
});

test('the overview has each command and option once, in small groups, the everyday ones first', () => {
  const groups = helpOf('')
    .split('\n\n')
    .filter((paragraph) => /:\n/.test(paragraph))
    .map((paragraph) => [...paragraph.matchAll(/^ {2}(\S.*?) {2}/gm)].map(([, term]) => term));
  const expected = [
    ...commands.map(({ usage }) => usage.split(' ')[0]),
    ...globalOptions.map(({ flags }) => flags),
    ...['help', '-h, --help', '-V, --version'],
  ];
  expect(groups.flat().sort()).toEqual(expected.sort());
  expect(groups[0]).toEqual(expect.arrayContaining(['plan', 'deploy', 'rollback']));
  expect(Math.max(...groups.map((group) => group.length))).toBeLessThanOrEqual(8);
});
