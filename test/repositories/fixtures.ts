import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defaultLimits } from '@stowline/core/api/limits';
import { formatId } from '@stowline/core/repository/module-id';
import { resolveDeployment } from '@stowline/core/resolve/resolve-deployment';
import { silentReporter } from '@stowline/core/support/reporter';

export function writeFiles(directory, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
  return directory;
}

/** The files of a module in the default Ivy layout. `files` are by name, such as `a.jar`; the default is its jar. */
export function ivyModule(notation, body = '', { info = '', status = 'release', files } = {}) {
  const [org, name, revision] = notation.split(':');
  const folder = `${org}/${name}/${revision}`;
  const artifacts = Object.entries(files ?? { [`${name}.jar`]: `jar of ${notation}` });
  return {
    [`${folder}/ivy-${revision}.xml`]: `<ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">
      <info organisation="${org}" module="${name}" revision="${revision}" status="${status}">${info}</info>
      ${body}
    </ivy-module>`,
    ...Object.fromEntries(
      artifacts.map(([file, content]) => [`${folder}/${file.replace('.', `-${revision}.`)}`, content]),
    ),
  };
}

/** A `dependencies` element from entries such as `o:a:1.0 force="true"`. */
export function dependsOn(...entries) {
  const elements = entries.map((entry) => {
    const [, org, name, revision, rest] = /^(.*?):(.*?):(\S*)(.*)$/.exec(entry);
    return `<dependency org="${org}" name="${name}" rev="${revision}"${rest}/>`;
  });
  return `<dependencies>${elements.join('')}</dependencies>`;
}

export function coordinates(notation) {
  const [group, artifact, version] = notation.split(':');
  return `<groupId>${group}</groupId><artifactId>${artifact}</artifactId>${version ? `<version>${version}</version>` : ''}`;
}

export function mavenModule(notation, body = '', { jar = true } = {}) {
  const [group, name, version] = notation.split(':');
  const stem = `${group.replaceAll('.', '/')}/${name}/${version}/${name}-${version}`;
  return {
    [`${stem}.pom`]: `<project><modelVersion>4.0.0</modelVersion>${coordinates(notation)}${body}</project>`,
    ...(jar && { [`${stem}.jar`]: `jar of ${notation}` }),
  };
}

export function requestIn(directory, request) {
  return {
    baseDirectory: directory,
    cacheDirectory: join(directory, 'cache'),
    modules: [],
    offline: false,
    refresh: false,
    limits: defaultLimits,
    reporter: silentReporter,
    ...request,
  };
}

export async function withResolution(directory, request, use) {
  const resolution = await resolveDeployment(requestIn(directory, request));
  try {
    return await use(resolution);
  } finally {
    await resolution.close();
  }
}

/** The components in deployment order, as `org:name:revision`. */
export function resolveIds(directory, request) {
  return withResolution(directory, request, ({ components }) => components.map(({ module }) => formatId(module)));
}

/** The text of every artifact, in deployment order. */
export function fetchTexts(directory, request) {
  return withResolution(directory, request, async ({ components }) => {
    const files = await Promise.all(components.flatMap(({ module, fetch }) => module.artifacts.map(fetch)));
    return files.map((file) => readFileSync(file, 'utf8'));
  });
}

export function failureOf(promise) {
  return promise.then(
    (result) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(result)}`)),
    (error) => error,
  );
}

export const pom = {
  dependency: (notation, more = '') => `<dependency>${coordinates(notation)}${more}</dependency>`,
  dependencies: (...entries) => `<dependencies>${entries.join('')}</dependencies>`,
  managed: (...entries) => `<dependencyManagement>${pom.dependencies(...entries)}</dependencyManagement>`,
  exclusion: (notation) => `<exclusions><exclusion>${coordinates(notation)}</exclusion></exclusions>`,
  parent: (notation) => `<parent>${coordinates(notation)}</parent>`,
  relocation: (notation) =>
    `<distributionManagement><relocation>${coordinates(notation)}</relocation></distributionManagement>`,
  profiles: (...profiles) =>
    `<profiles>${profiles.map(([activation, body], index) => `<profile><id>p${index}</id><activation>${activation}</activation>${body}</profile>`).join('')}</profiles>`,
  only: (notation, body = '') => mavenModule(notation, `<packaging>pom</packaging>${body}`, { jar: false }),
};

/** A reporter for `requestIn` that keeps the warnings. */
export function listening() {
  const warnings = [];
  return { warnings, reporter: { ...silentReporter, warn: (message) => void warnings.push(message) } };
}
