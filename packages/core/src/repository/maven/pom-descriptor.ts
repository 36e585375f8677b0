import type { Artifact, ModuleId } from '../../api/modules';
import { type Conf, type Dependency, type Descriptor, type PomDependency, publicConf } from '../descriptor';
import { splitList } from '../ivy/conf-mapping';
import { formatId, moduleKey, namedArtifact } from '../module-id';
import { baseRevision, isSnapshot } from '../revisions';
import type { Pom } from './pom';
import { isRange, toSelector } from './ranges';

/** The confs that Ivy gives a POM, so that Ivy descriptors can map to them. */
const confs: readonly Conf[] = [
  publicConf('default', ['runtime', 'master']),
  publicConf('runtime', ['compile']),
  publicConf('test', ['runtime']),
  ...['master', 'compile', 'provided', 'system', 'sources', 'javadoc', 'optional'].map((name) => publicConf(name)),
];

const everything = ['compile(*)', 'runtime(*)', 'master(*)'];
const mappings = new Map<string, Record<string, string[]>>([
  ['compile', { compile: ['compile(*)', 'master(*)'], runtime: ['runtime(*)'] }],
  ['runtime', { runtime: everything }],
  ['provided', { provided: [...everything, 'provided(*)'] }],
  ['test', { test: ['runtime(*)', 'master(*)'] }],
  ['system', { system: ['master(*)'] }],
]);

const jarTypes = ['jar', 'bundle', 'ejb', 'maven-plugin', 'eclipse-plugin'];
const classifiersByType = new Map([
  ['test-jar', 'tests'],
  ['ejb-client', 'client'],
  ['java-source', 'sources'],
  ['javadoc', 'javadoc'],
]);

/** The file that a packaging or a dependency's type stands for. */
export function artifactOfType(name: string, type: string, classifier?: string): Artifact {
  const implied = classifiersByType.get(type);
  return namedArtifact(name, implied || jarTypes.includes(type) ? 'jar' : type, classifier ?? implied);
}

function toDependency(declared: PomDependency): Dependency {
  const { org, name, revision = 'unspecified', type, classifier, scope = 'compile', optional, exclusions } = declared;
  const isOptional = optional?.toLowerCase() === 'true' && scope !== 'test' && scope !== 'system';
  const mapping = isOptional
    ? { optional: ['compile(*)', 'master(*)'] }
    : (mappings.get(scope) ?? mappings.get('compile'));
  const isMain = classifier === undefined && (type === 'pom' || jarTypes.includes(type));
  return {
    org,
    name,
    revision: toSelector(revision),
    mapping: new Map(Object.entries(mapping ?? {})),
    // The version that a POM states wins over those further down, as in Maven.
    force: true,
    ...(isRange(revision) && { hardRange: revision }),
    transitive: true,
    changing: false,
    artifacts: isMain ? [] : [{ artifact: artifactOfType(name, type, classifier), confs: ['*'] }],
    includes: [],
    excludes: exclusions.map(({ org, name }) => ({
      org,
      module: name,
      matcher: 'exact',
      artifact: '*',
      type: '*',
      ext: '*',
      confs: ['*'],
      isFromPom: true,
    })),
    extra: {},
  };
}

/**
 * A POM lists no files, so a component names its own as `type.ext`. The type takes the classifier's place in the
 * file name, but is no classifier to scripts, where one stands for a platform.
 */
function attachedArtifacts(name: string, pom: Pom): Artifact[] {
  return splitList(pom.property('stowline.artifacts')).map((entry) => {
    const [attachedAs = '', ...ext] = entry.split('.');
    // What `deploy publish` adds where the entry does not say all.
    const stated = (key: string): string | undefined => pom.property(`stowline.artifact.${entry}.${key}`);
    const classifier = stated('classifier');
    return {
      name: stated('name') ?? name,
      type: stated('type') ?? attachedAs,
      ext: ext.join('.'),
      ...(classifier && { classifier }),
      extra: { attachedAs },
    };
  });
}

/** A POM may ask for another file of its own, such as a native library. The graph holds one version of a module. */
function dependenciesOf(id: ModuleId, pom: Pom): Dependency[] {
  return pom.dependencies.flatMap((declared) => {
    const dependency = toDependency(declared);
    if (moduleKey(declared) !== moduleKey(id)) return [dependency];
    const isSameVersion = dependency.revision === baseRevision(id.revision);
    if (isSameVersion) return [{ ...dependency, revision: id.revision }];
    // As a range, the version that it cannot have is warned of.
    const { hardRange = `[${dependency.revision}]` } = dependency;
    return dependency.artifacts.length > 0 ? [{ ...dependency, revision: id.revision, hardRange }] : [];
  });
}

export function pomDescriptor(id: ModuleId, pom: Pom, main: Artifact | undefined): Descriptor {
  const { org = id.org, name = id.name, revision = id.revision } = pom.relocation ?? {};
  const target = { org, name, revision };
  const { packaging, dependencies, managed, warnings } = pom;
  return {
    id,
    format: 'maven',
    status: isSnapshot(baseRevision(id.revision)) ? 'integration' : 'release',
    confs,
    artifacts: [...(main ? [main] : []), ...attachedArtifacts(id.name, pom)].map((artifact) => ({
      artifact,
      confs: ['master'],
    })),
    dependencies: dependenciesOf(id, pom),
    excludes: [],
    overrides: managed
      .toReversed()
      .flatMap(({ org, name, revision }) =>
        revision ? [{ org, module: name, matcher: 'exact', revision: toSelector(revision) } as const] : [],
      ),
    extra: {},
    extraInfo: [],
    relocation: formatId(target) === formatId(id) ? undefined : target,
    pom: { packaging, dependencies, managed },
    warnings: warnings.map((warning) => `The dependencies of ${formatId(id)} ${warning}`),
  };
}
