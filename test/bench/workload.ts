import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { zipBytes } from '../support/zip';

const filesPerComponent = 250;
const foldersPerComponent = 20;
const medianSize = 3000;
/** Gives a mean of about 6.9 KB. */
const sizeSigma = 1.295;

/** Mulberry32: the workload must be the same on every machine. */
export function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

let corpus: Buffer | undefined;

/** Lines of made-up words, frequent ones first, which deflate about as well as source code. */
export function text() {
  if (corpus) return corpus;
  const random = randomNumbers(1);
  const letter = () => String.fromCharCode(97 + Math.floor(random() ** 2 * 26));
  const words = Array.from({ length: 2000 }, () => Array.from({ length: 3 + random() * 8 }, letter).join(''));
  const parts = Array.from(
    { length: 1_500_000 },
    () => words[Math.floor(random() ** 6 * words.length)] + (random() < 0.12 ? '\n' : ' '),
  );
  corpus = Buffer.from(parts.join(''));
  return corpus;
}

export function nameOf(component) {
  return `c${String(component).padStart(4, '0')}`;
}

/** The file that the config filters, in each of the first 50 components. */
export function settingsOf(component) {
  return `${nameOf(component)}/d0/app.properties`;
}

export const filteredComponents = 50;

/** Version 2 rewrites every file. */
export function filesOf(component, version) {
  const random = randomNumbers(component * 2 + version);
  const files = { [settingsOf(component)]: `version=${version}\nport=80\n` };
  for (let file = 1; file < filesPerComponent; file++) {
    const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const size = Math.min(Math.ceil(medianSize * Math.exp(sizeSigma * normal)), text().length / 2);
    const start = Math.floor(random() * (text().length - size));
    const folder = Math.floor((file * foldersPerComponent) / filesPerComponent);
    files[`${nameOf(component)}/d${folder}/file${file}.txt`] = text().subarray(start, start + size);
  }
  return files;
}

export function write(file, content) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

function descriptor(name, version, body) {
  return `<ivy-module version="2.0"><info organisation="bench" module="${name}" revision="${version}"/>${body}</ivy-module>`;
}

const script = (name) => `import { defineComponent } from 'stowline';

export default defineComponent((project) => {
  project.deployment((d) => {
    d.files.add('app', { from: project.artifacts({ type: 'local', extract: true }), exclude: '**/*.bak' });
    d.modification.keep('site', { include: '${name}/site/**' });
  });
});
`;

export function zipOf(repository, component, version) {
  const name = nameOf(component);
  return join(repository, 'bench', name, String(version), `${name}-${version}.zip`);
}

function publishComponent(repository, component, version) {
  const name = nameOf(component);
  const zip = zipOf(repository, component, version);
  const hasScript = component % 10 === 0;
  const artifacts = `<artifact name="${name}" type="local" ext="zip"/>${hasScript ? '<artifact name="deploy" type="deploy-ts" ext="ts"/>' : ''}`;
  write(zip, zipBytes(filesOf(component, version)));
  write(
    join(dirname(zip), `ivy-${version}.xml`),
    descriptor(name, version, `<publications>${artifacts}</publications>`),
  );
  if (hasScript) write(join(dirname(zip), `deploy-${version}.ts`), script(name));
}

export const upgradedComponents = [10, 111];

/** An Ivy repository with the assemblies `bench:all:1` and `bench:all:2`. Made once, and kept. */
export function referenceRepository(directory, components) {
  const repository = join(directory, `repository-${components}`);
  const assemblyFile = (version) => join(repository, `bench/all/${version}/ivy-${version}.xml`);
  if (existsSync(assemblyFile(2))) return repository;
  console.error(`Generating ${components} components in ${repository}`);
  const all = Array.from({ length: components }, (_, component) => component);
  for (const component of all) publishComponent(repository, component, 1);
  for (const component of upgradedComponents) publishComponent(repository, component, 2);
  for (const version of [1, 2]) {
    const members = all.map(
      (component) =>
        `<dependency org="bench" name="${nameOf(component)}" rev="${upgradedComponents.includes(component) ? version : 1}" transitive="false"/>`,
    );
    write(
      assemblyFile(version),
      descriptor(
        'all',
        version,
        `<publications/><dependencies defaultconfmapping="*->default">${members.join('\n')}</dependencies>`,
      ),
    );
  }
  return repository;
}

/** `-P version=2` upgrades, and `-P rules=300` adds that many filters and as many handlers. */
export function referenceConfig(repository) {
  const filtered = Array.from({ length: filteredComponents }, (_, component) => settingsOf(component));
  return `import { defineDeployment, ivy } from 'stowline';

export default defineDeployment(({ properties }) => ({
  repositories: [ivy(${JSON.stringify(repository)})],
  assembly: 'bench:all:' + (properties.version ?? 1),
  target: { localDirectory: './out' },
  configure(project) {
    project.deployment((d) => {
      for (const file of ${JSON.stringify(filtered)}) d.filters.overrideProperties(file, { include: file, properties: { port: 8080 } });
      for (let rule = 0; rule < Number(properties.rules ?? 0); rule++) {
        const include = ['**/settings' + rule + '.xml', '**/*.type' + rule, 'c' + String(rule % 200).padStart(4, '0') + '/**/*.conf'][rule % 3];
        d.filters.replacePlaceholders('rule' + rule, { include, placeholders: { A: 'b' } });
        d.modification.merge('rule' + rule, { include });
      }
    });
  },
}));
`;
}
