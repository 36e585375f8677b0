import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { maven } from '@stowline/core/api/repositories';
import { compareVersions } from '@stowline/core/repository/maven/versions';
import { formatId } from '@stowline/core/repository/module-id';
import { resolveClasspath } from '@stowline/core/resolve/classpath/resolve-classpath';
import { ModuleLoader } from '@stowline/core/resolve/module-loader';
import fc from 'fast-check';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { requestIn, writeFiles } from './fixtures';
import { generatePoms } from './generate-poms';

const libraries = '/usr/share/maven/lib';
const debianRepository = '/usr/share/maven-repo';
const count = Number(process.env.DIFFERENTIAL_SEEDS ?? 40);

function askMaven(questions) {
  const options = ['-XX:TieredStopAtLevel=1', '-cp', `${libraries}/*`, join(__dirname, 'AskMaven.java')];
  const input = questions.map((fields) => `${fields.join('\t')}\n`).join('');
  const lines = execFileSync('java', options, { input, encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe' }).split(
    '\n',
  );
  return lines.filter((line) => line.startsWith('=')).map((line) => line.slice(1));
}

function versionPairs() {
  const words =
    '0 0 1 1 2 10 007 12345678901234567890 a b m M alpha beta RC cr SNAPSHOT ga Final RELEASE sp jre x min max';
  const piece = fc.tuple(fc.constantFrom('.', '.', '-', '_', '', '+', '..'), fc.constantFrom(...words.split(' ')));
  const tail = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.flat().join(''));
  const pair = fc.tuple(fc.constantFrom('1', '1.0', 'r', '0'), tail, tail).map(([head, a, b]) => [head + a, head + b]);
  return fc.sample(pair, { seed: 1, numRuns: count * 100 });
}

function generatedCase(seed) {
  const jdk = ['1.8.0_402', '11.0.2', '17.0.1'][seed % 3];
  const properties = seed % 2 ? { slim: 'yes' } : {};
  const folder = writeFiles(temporaryDirectory(), generatePoms(seed));
  return { label: `seed ${seed}`, folder, project: 'g:app:1', activation: { jdk, properties } };
}

/** All of them in a large run, else every eighth. */
function debianCases() {
  return readdirSync(debianRepository, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.pom'))
    .sort()
    .filter((_, index) => process.env.DIFFERENTIAL_SEEDS || index % 8 === 0)
    .map((path) => {
      const [, version, name, ...group] = path.split('/').reverse();
      const project = `${group.reverse().join('.')}:${name}:${version}`;
      return { label: project, folder: debianRepository, project, activation: { jdk: '17.0.1', properties: {} } };
    });
}

function questionOf({ folder, project, activation: { jdk, properties } }) {
  const settings = Object.entries({ 'java.version': jdk, ...properties }).map((entry) => entry.join('='));
  return ['classpath', folder, project, ...settings];
}

/** Without the project's own file, which Maven would build. */
async function askStowline({ project: notation }, loader) {
  const { project, entries } = await resolveClasspath(notation, loader);
  const hasOwn = project.descriptor.pom.packaging !== 'pom';
  const names = [];
  for (const { module, artifact } of entries.slice(hasOwn ? 1 : 0)) {
    await loader.fetch(module, artifact);
    names.push(
      `${formatId(module.descriptor.id)}${artifact.classifier ? `:${artifact.classifier}` : ''}@${artifact.ext}`,
    );
  }
  return names.sort().join(' ');
}

needs('java', 'javac', libraries, debianRepository).describe("the same answers as Maven's resolver", () => {
  let pairs;
  let families;
  const answers = new Map();

  beforeAll(() => {
    pairs = versionPairs();
    families = {
      'generated repositories': Array.from({ length: count }, (_, index) => generatedCase(index + 1)),
      "Debian's POMs": debianCases(),
    };
    const cases = Object.values(families).flat();
    const lines = askMaven([...pairs.map((pair) => ['order', ...pair]), ...cases.map(questionOf)]);
    for (const [index, subject] of [...pairs, ...cases].entries()) answers.set(subject, lines[index]);
  }, 600_000);

  test('the order of versions', () => {
    expect(pairs.filter((pair) => String(compareVersions(pair[0], pair[1])) !== answers.get(pair))).toEqual([]);
  });

  test.each(['generated repositories', "Debian's POMs"])(
    '%s',
    async (family) => {
      const answered = families[family].filter((entry) => !answers.get(entry).startsWith('failed'));
      expect(answered.length).toBeGreaterThan(families[family].length / 2);
      const loaders = new Map();
      const ours = [];
      for (const entry of answered) {
        const { folder, activation, label } = entry;
        const request = requestIn(temporaryDirectory(), { repositories: [maven(folder, { activation })] });
        if (!loaders.has(folder)) loaders.set(folder, await ModuleLoader.open(request));
        ours.push(`${label}: ${await askStowline(entry, loaders.get(folder)).catch((error) => error.message)}`);
      }
      if (process.env.DIFFERENTIAL_SEEDS)
        console.log(`${family}: Maven resolves ${ours.length} of ${families[family].length}`);
      expect(ours).toEqual(answered.map((entry) => `${entry.label}: ${answers.get(entry)}`));
    },
    600_000,
  );
});
