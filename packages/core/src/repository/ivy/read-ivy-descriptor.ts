import type { ExtraInfo, ModuleId } from '../../api/modules';
import { findConf, groupMembers } from '../confs';
import { type Conf, type ConfArtifact, type ConfDefaults, type Descriptor, jarOf } from '../descriptor';
import { childAt, childrenNamed, invalidDescriptor, type XmlElement } from '../xml';
import { splitList } from './conf-mapping';
import { confsOf, extraAttributes, readArtifact, withoutPrefix } from './elements';
import { completeConfs, readConf, readConfDefaults } from './read-confs';
import { type DependencyScope, readConflictRules, readDependency, readOverrides, readRule } from './read-dependencies';
import { unheededIn } from './unheeded';

/** Finds the files that a descriptor refers to. */
export interface DescriptorLinks {
  parent(id: ModuleId, location: string | undefined): Promise<Descriptor | undefined>;
  include(location: string): Promise<XmlElement | undefined>;
}

type Fail = (cause: string) => never;

/** The parents that pass on a section such as `dependencies`. */
type Parents = (section: string) => Descriptor[];

const versions = /^(?:1\.[0-4]|2\.[0-5])$/;
const infoAttributes = 'organisation module revision status publication namespace default resolver'.split(' ');
const infoChildren = ['extends', 'license', 'ivyauthor', 'repository', 'description'];

async function readParents(info: XmlElement, links: DescriptorLinks, fail: Fail): Promise<Parents> {
  const parents: { descriptor: Descriptor; sections: string[] }[] = [];
  for (const { attributes } of childrenNamed(info, 'extends')) {
    const { organisation: org = '', module: name = '', revision = 'latest.integration', location } = attributes;
    const descriptor = await links.parent({ org, name, revision }, location);
    if (!descriptor) fail(`its parent ${org}:${name}:${revision} is in no repository.`);
    parents.push({ descriptor, sections: splitList((attributes.extendType ?? 'all').toLowerCase()) });
  }
  return (section) =>
    parents.filter(({ sections }) => sections.includes('all') || sections.includes(section)).map((p) => p.descriptor);
}

async function readConfigurations(
  element: XmlElement | undefined,
  parents: readonly Descriptor[],
  links: DescriptorLinks,
  fail: Fail,
): Promise<{ confs: Conf[]; defaults: ConfDefaults }> {
  const confs = parents.flatMap((parent) => parent.confs);
  let defaults = readConfDefaults(element, parents.at(-1)?.confDefaults);
  for (const child of element?.children ?? []) {
    if (child.name === 'conf') confs.push(readConf(child));
    if (child.name !== 'include') continue;
    const location = child.attributes.file ?? child.attributes.url ?? '';
    const included = await links.include(location);
    if (!included) fail(`it includes '${location}', which is not a file of its repository, relative to it.`);
    const section = childAt(included, 'configurations') ?? included;
    confs.push(...childrenNamed(section, 'conf').map(readConf));
    defaults = readConfDefaults(section, defaults);
  }
  return { confs: completeConfs(confs, fail), defaults };
}

function readPublications(element: XmlElement | undefined, name: string, scope: DependencyScope): ConfArtifact[] {
  if (!element) return [{ artifact: jarOf(name), confs: ['*'] }];
  const fallback = splitList(element.attributes.defaultconf || '*');
  return childrenNamed(element, 'artifact').map((child) => {
    const artifact = readArtifact(child, name);
    const confs = confsOf(child, fallback).flatMap((conf) => groupMembers(scope.confs, conf) ?? conf);
    const isKnown = (conf: string): boolean => findConf(scope, conf) !== undefined;
    const unknown = confs.find((conf) => conf !== '*' && !isKnown(conf) && !conf.split('+').every(isKnown));
    if (unknown) scope.fail(`the artifact '${artifact.name}' is in the conf '${unknown}', which is not declared.`);
    return { artifact, confs };
  });
}

function readExtraInfo(info: XmlElement): ExtraInfo[] {
  return info.children
    .filter((child) => !infoChildren.includes(child.name))
    .map((child) => ({ name: withoutPrefix(child.name), attributes: extraAttributes(child, []), text: child.text }));
}

export async function readIvyDescriptor(root: XmlElement, file: string, links: DescriptorLinks): Promise<Descriptor> {
  const fail: Fail = (cause) => {
    throw invalidDescriptor(file, cause);
  };
  const { version = '' } = root.attributes;
  if (!versions.test(version)) fail(`'${version}' is not a version of Ivy's format; 1.0 to 2.5 are known.`);
  const info = childAt(root, 'info');
  const name = info?.attributes.module;
  if (!info || !name) fail("it needs an <info> element with a 'module' attribute.");

  const parents = await readParents(info, links, fail);
  const inherited = parents('info').at(-1);
  const {
    organisation: org = inherited?.id.org ?? '',
    revision = inherited?.id.revision ?? '',
    status = inherited?.status ?? 'integration',
  } = info.attributes;
  const { confs, defaults } = await readConfigurations(
    childAt(root, 'configurations'),
    parents('configurations'),
    links,
    fail,
  );
  const dependencies = childAt(root, 'dependencies');
  const matcher = version < '1.3' ? 'exactOrRegexp' : 'exact';
  const scope: DependencyScope = { org, confs, defaults: readConfDefaults(dependencies, defaults), matcher, fail };

  return {
    id: { org, name, revision },
    format: 'ivy',
    status,
    confs,
    confDefaults: scope.defaults,
    artifacts: readPublications(childAt(root, 'publications'), name, scope),
    dependencies: [
      ...parents('dependencies').flatMap((parent) => parent.dependencies),
      ...childrenNamed(dependencies, 'dependency').map((element) => readDependency(element, scope)),
    ],
    excludes: [
      ...parents('excludes').flatMap((parent) => parent.excludes),
      ...childrenNamed(dependencies, 'exclude').map((element) => readRule(element, scope)),
    ],
    overrides: readOverrides(dependencies, scope),
    conflictRules: readConflictRules(root, scope),
    publication: info.attributes.publication,
    extra: { ...inherited?.extra, ...extraAttributes(info, infoAttributes) },
    extraInfo: [...(inherited?.extraInfo ?? []), ...readExtraInfo(info)],
    warnings: unheededIn(root, file),
  };
}
