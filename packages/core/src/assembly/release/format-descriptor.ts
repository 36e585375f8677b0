import type { Artifact, ExtraInfo } from '../../api/modules';
import type { Conf, ConfArtifact, Dependency, Descriptor, ModulePattern, Rule } from '../../repository/descriptor';
import { type Attributes, element, escaped, startTag, xmlDocument } from './xml-writer';

const namespaces = { 'xmlns:e': 'http://ant.apache.org/ivy/extra', 'xmlns:m': 'http://ant.apache.org/ivy/maven' };

function prefixed(extra: Readonly<Record<string, string>>): Attributes {
  return Object.fromEntries(
    Object.entries(extra).map(([name, value]) => [name === 'branch' ? name : `e:${name}`, value]),
  );
}

function artifactAttributes({ name, type, ext, classifier, extra }: Artifact): Attributes {
  return { name, type, ext, ...prefixed(extra), 'e:classifier': undefined, 'm:classifier': classifier };
}

function artifactElement({ artifact, confs }: ConfArtifact): string[] {
  return element('artifact', { ...artifactAttributes(artifact), conf: !confs.includes('*') && confs.join(',') });
}

function infoElement({ name, attributes, text }: ExtraInfo): string[] {
  const tag = `e:${name}`;
  return text.trim() ? [`${startTag(tag, attributes)}>${escaped(text)}</${tag}>`] : element(tag, attributes);
}

function confElement({ name, isPublic, transitive, extra, extends: parents }: Conf): string[] {
  return element('conf', {
    name,
    visibility: isPublic ? 'public' : 'private',
    extends: parents.join(',') || undefined,
    transitive: !transitive && 'false',
    ...prefixed(extra),
  });
}

function patternAttributes({ org, module, matcher }: ModulePattern): Attributes {
  return { org, module, matcher: matcher !== 'exact' && matcher };
}

function ruleAttributes({ type, ext, confs }: Rule): Attributes {
  return { type, ext, conf: !confs.includes('*') && confs.join(',') };
}

/** In the short form that Intershop's assemblies have, where `defaultconfmapping` says the rest. */
function mappingOf({ mapping }: Dependency): string {
  const entries = [...mapping];
  const isPlain = entries.every(([conf, targets]) => /^[^*%!]/.test(conf) && targets.join() === 'default');
  return isPlain
    ? [...mapping.keys()].join(', ')
    : entries.map(([conf, targets]) => `${conf}->${targets.join(',')}`).join(';');
}

function dependencyElement(dependency: Dependency): string[] {
  const { org, name, revision, transitive, force, changing, extra } = dependency;
  const flags = { transitive: !transitive && 'false', force: force && 'true', changing: changing && 'true' };
  return element(
    'dependency',
    { org, name, rev: revision, conf: mappingOf(dependency), ...flags, ...prefixed(extra) },
    [
      ...dependency.artifacts.map(artifactElement),
      ...dependency.includes.map((rule) =>
        element('include', { name: rule.artifact, ...ruleAttributes(rule), matcher: rule.matcher }),
      ),
      ...dependency.excludes.map((rule) =>
        element('exclude', { ...patternAttributes(rule), name: rule.artifact, ...ruleAttributes(rule) }),
      ),
    ],
  );
}

/** An Ivy file that stands alone. It has no date, so that the same release always has the same bytes. */
export function formatDescriptor(descriptor: Descriptor): Buffer {
  const { id, status, extra } = descriptor;
  const info = { organisation: id.org, module: id.name, revision: id.revision, status, ...prefixed(extra) };
  const root = element('ivy-module', { version: '2.0', ...namespaces }, [
    element('info', info, descriptor.extraInfo.map(infoElement)),
    element('configurations', {}, descriptor.confs.map(confElement)),
    element('publications', {}, descriptor.artifacts.map(artifactElement)),
    element('dependencies', { defaultconfmapping: '*->default' }, [
      ...descriptor.dependencies.map(dependencyElement),
      ...descriptor.excludes.map((rule) =>
        element('exclude', { ...patternAttributes(rule), artifact: rule.artifact, ...ruleAttributes(rule) }),
      ),
      ...descriptor.overrides.map((rule) => element('override', { ...patternAttributes(rule), rev: rule.revision })),
    ]),
  ]);
  return xmlDocument(root);
}
