import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ivy, maven } from '@stowline/core/api/repositories';
import { formatId } from '@stowline/core/repository/module-id';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { dependsOn, ivyModule, listening, withResolution, writeFiles } from './fixtures';
import { generateMavenRepository, generateRepository } from './generate-repository';

const ivyJar = '/usr/share/java/ivy.jar';
const debianRepository = '/usr/share/maven-repo';
const seeds = Array.from({ length: Number(process.env.DIFFERENTIAL_SEEDS ?? 50) }, (_, index) => index + 1);
const rootPath = 'one/o/root/1/ivy-1.xml';

const tree = { tree: true, confMappings: true };

const exactFamilies = {
  'conflicts, force and overrides': { conflicts: true, force: true, overrides: true },
  'conf mappings': { confMappings: true, dynamic: true },
  'all features in a tree': {
    ...tree,
    conflicts: true,
    dynamic: true,
    intransitive: true,
    excludes: true,
    overrides: true,
  },
  'includes and artifacts by conf': { ...tree, includes: true, namedArtifacts: true },
  'excludes of old formats': { tree: true, oldFormat: true, excludes: true },
};

// Here Ivy's answer may depend on the order of its walk. Where ours is another, there must be a warning.
const warnedFamilies = {
  'intransitive confs': { ...tree, intransitiveConfs: true },
  'conf groups': { ...tree, groups: true },
  '# mappings': { ...tree, thisMappings: true },
  'negations, intersections and private fallbacks': { ...tree, oddMappings: true },
  'conflict managers': { conflicts: true, conflictManagers: true },
  'several ways that exclude or narrow': { confMappings: true, excludes: true, intransitive: true, includes: true },
  'confs of evicted revisions': { conflicts: true, confMappings: true },
};
const families = (seed) => ({ ...exactFamilies, ...(seed <= Math.max(seeds.length / 2, 20) && warnedFamilies) });

const debianModules = [
  'org.apache.ant:ant',
  'org.apache.ivy:ivy',
  'org.apache.commons:commons-compress',
  'org.apache.httpcomponents:httpclient',
  'org.apache.maven:maven-core',
  'org.apache.maven:maven-embedder',
  'org.apache.maven.wagon:wagon-http',
].filter((module) => existsSync(join(debianRepository, module.replace(/[.:]/g, '/'), 'debian')));

function resolverFor({ format, location, ivyPattern }) {
  const root = location.startsWith('/') ? location : `\${ivy.settings.dir}/${location}`;
  if (format === 'ivy') return `<filesystem name="${location}"><ivy pattern="${root}/${ivyPattern}"/></filesystem>`;
  const pattern = `${root}/[organisation]/[module]/[revision]/[module]-[revision]`;
  return `<filesystem name="maven" m2compatible="true" checkconsistency="false">
    <ivy pattern="${pattern}.pom"/><artifact pattern="${pattern}(-[classifier]).[ext]"/></filesystem>`;
}

function createCase(family, label, repositories, files) {
  const chain = `<chain name="all">${repositories.map(resolverFor).join('')}</chain>`;
  const settings = `<ivysettings><settings defaultResolver="all"/><resolvers>${chain}</resolvers></ivysettings>`;
  const folder = writeFiles(temporaryDirectory(), { ...files, 'root.xml': files[rootPath], 'settings.xml': settings });
  return { family, label, repositories, folder };
}

function rootAbove(modules) {
  const [descriptor] = Object.values(
    ivyModule('o:root:1', dependsOn(...modules.map((module) => `${module} conf="default"`))),
  );
  return { [rootPath]: descriptor };
}

function createCases() {
  const generated = seeds.flatMap((seed) => {
    const { files, roots } = generateMavenRepository(seed);
    const poms = Object.fromEntries(Object.entries(files).map(([path, content]) => [`two/${path}`, content]));
    return [
      createCase('POMs', `seed ${seed}`, [ivy('one'), maven('two')], { ...poms, ...rootAbove(roots) }),
      ...Object.entries(families(seed)).map(([family, features]) =>
        createCase(family, `seed ${seed}`, [ivy('one'), ivy('two')], generateRepository(seed, features)),
      ),
    ];
  });
  const real = debianModules.map((module) =>
    createCase("Debian's POMs", module, [ivy('one'), maven(debianRepository)], rootAbove([`${module}:debian`])),
  );
  return [...generated, ...real];
}

function askIvy(folders) {
  const options = ['-XX:TieredStopAtLevel=1', '-cp', ivyJar, join(__dirname, 'AskIvy.java')];
  const lines = execFileSync('java', [...options, ...folders], { encoding: 'utf8', maxBuffer: 2 ** 28 }).split('\n');
  return lines.filter((line) => line.startsWith('=')).map((line) => line.slice(1));
}

function askStowline({ folder, repositories }, reporter = listening().reporter) {
  const filesOf = ({ module }) => module.artifacts.map(({ name, ext }) => `${formatId(module)}/${name}.${ext}`);
  return withResolution(folder, { repositories, assembly: 'o:root:1', reporter }, ({ components }) =>
    [...new Set(components.flatMap(filesOf))].sort().join(' '),
  );
}

/** Now and then Ivy crashes, or keeps two revisions of one module. */
function isAnswer(line) {
  const revisions = new Set(line.split(' ').map((file) => file.split('/')[0]));
  return line !== 'crashed' && revisions.size === new Set([...revisions].map((id) => id.replace(/:[^:]*$/, ''))).size;
}

needs('java', 'javac', ivyJar, debianRepository).describe('the same revisions and artifacts as Apache Ivy', () => {
  let cases;

  beforeAll(() => {
    cases = createCases();
    const answers = askIvy(cases.map(({ folder }) => folder));
    cases = cases.map((entry, index) => ({ ...entry, answer: answers[index] }));
  }, 600_000);

  test.each([...Object.keys(exactFamilies), 'POMs', "Debian's POMs"])('%s', async (family) => {
    const all = cases.filter((entry) => entry.family === family);
    const answered = all.filter(({ answer }) => isAnswer(answer));
    expect(answered.length).toBeGreaterThan(all.length * 0.9);
    const ours = [];
    for (const entry of answered) ours.push(`${entry.label}: ${await askStowline(entry)}`);
    expect(ours).toEqual(answered.map(({ label, answer }) => `${label}: ${answer}`));
  });

  test.each(Object.keys(warnedFamilies))('%s, or a warning', async (family) => {
    const answered = cases.filter((entry) => entry.family === family && entry.answer !== 'crashed');
    const differing = [];
    for (const entry of answered) {
      const { warnings, reporter } = listening();
      const ours = await askStowline(entry, reporter).catch((error) => error.code);
      if (ours !== entry.answer) differing.push({ label: entry.label, isWarned: warnings.length > 0 });
    }
    if (process.env.DIFFERENTIAL_SEEDS) console.log(`${family}: ${differing.length} of ${answered.length} differ`);
    expect(differing.filter(({ isWarned }) => !isWarned)).toEqual([]);
    expect(differing.length).toBeLessThan(answered.length / 3);
  });
});
