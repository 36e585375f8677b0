import { ivy } from '@stowline/core/api/repositories';
import { temporaryDirectory } from '../support/temporary';
import { dependsOn, ivyModule, listening, withResolution, writeFiles } from './fixtures';

const confs = (...entries) =>
  `<configurations>${entries.map((entry) => `<conf name=${entry.replace(/^\S+/, '"$&"')}/>`).join('')}</configurations>`;
const app = (body) => ivyModule('o:app:1', `${body}<publications/>`);
const twoFiles = ivyModule('o:x:1', '<publications><artifact name="x"/><artifact name="more"/></publications>');

/** What `o:app:1` under `components` gets, then the warnings; or the code of its failure. */
async function outcomeOf(...modules) {
  const files = Object.assign(
    {},
    ...modules.map((module) => (typeof module === 'string' ? ivyModule(module) : module)),
  );
  const { warnings, reporter } = listening();
  const request = { repositories: [ivy('.')], modules: ['o:app:1'], reporter };
  return withResolution(writeFiles(temporaryDirectory(), files), request, ({ components }) => [
    ...components.flatMap(({ module }) => module.artifacts.map(({ name }) => `${name}:${module.revision}`)).sort(),
    ...warnings,
  ]).catch(({ code }) => code);
}

test.each([
  ['an include', '<include name="x" conf="a"/>'],
  ['an exclude', '<exclude name="more" conf="a"/>'],
])('%s for one conf does not narrow another', async (_name, rule) => {
  const dependency = `<dependencies><dependency name="x" rev="1" conf="a,b->default">${rule}</dependency></dependencies>`;
  expect(await outcomeOf(app(confs('a', 'b') + dependency), twoFiles)).toEqual(['more:1', 'x:1']);
});

test('a conf that extends an intransitive one is transitive', async () => {
  const body =
    confs('compile transitive="false"', 'default extends="compile"') + dependsOn('o:x:1 conf="compile->default"');
  expect(await outcomeOf(app(body), ivyModule('o:x:1', dependsOn('o:y:1')), 'o:y:1')).toEqual(['x:1', 'y:1']);
});

test.each([
  ['1.0', ['x:1']],
  ['2.0', ['more:1', 'x:1']],
])('an exclude without a matcher, in format %s', async (format, expected) => {
  const files = app(
    '<dependencies><dependency name="x" rev="1"><exclude name="mo.*"/><exclude name="c++"/></dependency></dependencies>',
  );
  files['o/app/1/ivy-1.xml'] = files['o/app/1/ivy-1.xml'].replace('2.0', format);
  expect(await outcomeOf(files, twoFiles)).toEqual(expected);
});

describe('conflict managers', () => {
  const publishedOn = (revision, date) => {
    const [[path, text]] = Object.entries(ivyModule(`o:x:${revision}`));
    return { [path]: text.replace('status=', `publication="${date}" status=`) };
  };

  test.each([
    ['manager="all"', '1', ['x:1', 'x:2']],
    ['manager="strict"', '1', 'VERSION_CONFLICT'],
    ['manager="strict"', '[1,2]', ['x:2']],
    ['rev="1"', '1', ['x:1']],
    ['rev="3"', '1', [expect.stringContaining('allows only 3 of o:x, and so drops 2, 1')]],
    ['manager="latest-compatible"', '[1,3]', ['x:2']],
    ['manager="latest-compatible"', '1', 'VERSION_CONFLICT'],
    ['manager="latest-time"', '1', ['x:1', expect.stringContaining('publication dates')]],
    ['manager="ours"', '1', ['x:2', expect.stringContaining("manager 'ours'")]],
  ])('%s, where %s meets 2', async (rule, first, expected) => {
    const body = dependsOn(`o:x:${first}`, 'o:b:1').replace('</dep', `<conflict module="x" ${rule}/></dep`);
    const b = ivyModule('o:b:1', `<publications/>${dependsOn('o:x:2')}`);
    const revisions = [publishedOn(1, '20240301000000'), publishedOn(2, '20240101000000'), 'o:x:3'];
    expect(await outcomeOf(app(body), b, ...revisions)).toEqual(expected);
  });
});

test.each([
  ["'url'", ivyModule('o:x:1', '<publications><artifact url="file:x.jar"/></publications>')],
  ['${gone}', ivyModule('o:x:1', '<dependencies><exclude module="${gone}"/></dependencies>')],
  ['where Ivy fails: o:x:1', ivyModule('o:x:1', confs('runtime'))],
  ["status 'gold'", { ...ivyModule('o:x:1'), ...ivyModule('o:x:2', '', { status: 'gold' }) }],
])('a difference from Ivy warns: %s', async (words, x) => {
  expect(await outcomeOf(app(dependsOn('o:x:latest.release conf="default"')), x)).toEqual([
    'x:1',
    expect.stringContaining(words),
  ]);
});
