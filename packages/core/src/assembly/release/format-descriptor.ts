import type { Artifact, ExtraInfo } from '../../api/modules';
import type { Conf, ConfArtifact, Dependency, Descriptor, ModulePattern, Rule } from '../../repository/descriptor';
import { invalid } from '../../support/check-options';

type Attributes = Readonly<Record<string, string | false | undefined>>;

const namespaces = { 'xmlns:e': 'http://ant.apache.org/ivy/extra', 'xmlns:m': 'http://ant.apache.org/ivy/maven' };
const entities: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escaped(text: string): string {
  if (/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(text)) {
    throw invalid(`${JSON.stringify(text)} holds a character that XML forbids.`, 'Remove the control character.');
  }
  return text.replace(/[&<>"\t\n\r]/g, (character) => entities[character] ?? `&#${character.charCodeAt(0)};`);
}

function startTag(name: string, attributes: Attributes): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    typeof value === 'string' ? ` ${key}="${escaped(value)}"` : '',
  );
  return `<${name}${written.join('')}`;
}

function element(name: string, attributes: Attributes, children: readonly string[][] = []): string[] {
  const lines = children.flat().map((line) => `  ${line}`);
  const start = startTag(name, attributes);
  return lines.length === 0 ? [`${start}/>`] : [`${start}>`, ...lines, `</${name}>`];
}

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
  return Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${root.join('\n')}\n`);
}
