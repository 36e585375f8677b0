import { execFileSync } from 'node:child_process';
import { needs } from '../support/requirements';
import { config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const tree = {
  'a.txt': 'one @name@ $name\ntwo\n',
  'b.sh': 'echo @name@\n',
  'conf/c.properties': 'k=${name} <%= 1 + 1 %> <% list.each { %>[$it]<% } %> "q" \\$x\n',
  'conf/deep/d.txt': 'd\r\ne',
  'doc/e.txt': 'e\n',
};
const files = {
  ...Object.fromEntries(Object.entries(tree).map(([name, text]) => [`source/${name}`, text])),
  'source/.git/HEAD': 'x',
  'source/a.txt~': 'x',
  'other/f.txt': 'f\n',
  'source.zip': zipBytes(tree),
};

/** Each is the body of a CopySpec, for Gradle's `Copy` and for a file set. */
const specs = {
  whole: "from 'source', file('other/f.txt')",
  patterns: "from 'source'; include '**/*.txt', '*.sh'; exclude 'doc', '**/d.*'",
  patternsInZip: "from zipTree('source.zip'); include '**/*.txt'; exclude 'doc', 'conf/'",
  closures: "from 'source'; exclude { it.directory && it.name == 'deep' }; exclude { it.file.name.endsWith('.sh') }",
  includeClosure: "from 'source'; include { it.name.endsWith('.txt') || it.path == 'doc' }",
  includeClosureInZip: "from zipTree('source.zip'); include { it.name.endsWith('.txt') }; include '*.sh'",
  nested: `include '**/*.txt'; rename { 'x-' + it }
    into('one') { from('source') { include '*.sh'; into 'two'; rename { it + '.y' } }; from 'other' }`,
  trees:
    "from fileTree('source') { include 'conf/**' }; from zipTree('source.zip').matching { include 'doc/*' }; exclude '**/d.txt'",
  shared: "with project.copySpec { from 'other'; into 'in'; filter { it * 2 } }; from { 'source/a.txt' }",
  rename: "from 'source'; rename '(.+)\\\\.txt', '$1.text'; rename { it == 'b.sh' ? 'run.sh' : null }",
  lines: "from 'source'; include '*'; filter { it == 'two' ? null : it.toUpperCase() }; filter { \"> $it\" }",
  tokens: "from 'source'; filter(org.apache.tools.ant.filters.ReplaceTokens, tokens: [name: 'N$1'])",
  endings: "from 'source'; filter(FixCrLfFilter, eol: FixCrLfFilter.CrLf.newInstance('crlf'))",
  expand: "from 'source'; include 'a.txt', 'conf/*'; expand(name: 'N', list: [1, 2])",
  eachFile: `from(zipTree('source.zip')) { into 'in' }
    eachFile { if (it.name == 'b.sh') it.exclude() else it.path = it.path.replace('conf/', '') + '.' + it.sourceName.size() }`,
  strip:
    "from 'source'; include 'conf/**'; eachFile { it.relativePath = new RelativePath(true, it.relativePath.segments.drop(1)) }",
  filesMatching:
    "from('source') { into 'in' }; filesMatching('**/*.sh') { mode = 0700; filter { '#' + it } }; filesNotMatching('conf/**') { name += '1' }",
  modes: "fileMode = 0640; dirMode 0750; from 'source/conf'; from('other') { into 'deep'; fileMode = 0755 }",
  missing: "from 'none', 'other'",
};

const imports = 'import org.apache.tools.ant.filters.*\n';
const entries = (wrap) =>
  Object.entries(specs)
    .map(([name, spec]) => wrap(name, spec))
    .join('\n');

needs('gradle').describe("a CopySpec beside Debian's gradle", () => {
  const box = sandbox({
    ...files,
    'settings.gradle': '',
    'build.gradle': `${imports}${entries((name, spec) => `copy { into 'by-gradle/${name}'; includeEmptyDirs = false\n${spec}\n}`)}`,
    'deploy.gradle': `${imports}deployment { files {\n${entries((name, spec) => `${name} { into 'out/${name}'; includeEmptyDirs = false\n${spec}\n}`)}\n} }`,
    'deploy.config.ts': config("components: { app: './deploy.gradle' }"),
  });
  let warnings;

  beforeAll(async () => {
    const env = { ...process.env, GRADLE_OPTS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' };
    execFileSync('gradle', ['--offline', '--no-daemon', '-q', '-g', 'gradle-home', 'help'], {
      cwd: box.directory,
      env,
      stdio: 'pipe',
    });
    ({ warnings } = (await box.deploy('deploy')).json);
  });

  test.each(Object.keys(specs))('%s', (name) => {
    const expected = box.tree(`by-gradle/${name}`, { modes: true });
    expect(Object.keys(expected).length).toBeGreaterThan(0);
    expect(box.tree(`out/${name}`, { modes: true })).toEqual(expected);
  });

  test('only the missing source warns, and a second run has nothing to do', async () => {
    expect(warnings).toEqual([expect.stringContaining(`${box.path('none')} of the file set 'missing'`)]);
    expect((await box.deploy('plan')).json.changes).toEqual([]);
  });
});
