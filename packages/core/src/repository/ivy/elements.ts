import type { Artifact } from '../../api/modules';
import { childrenNamed, type XmlElement } from '../xml';
import { splitList } from './conf-mapping';

export function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** All attributes but Ivy's own, by name without the prefix. */
export function extraAttributes(element: XmlElement, standard: readonly string[]): Record<string, string> {
  const extra: Record<string, string> = {};
  for (const [name, value] of Object.entries(element.attributes)) {
    if (!standard.includes(name) && !name.startsWith('xmlns')) extra[withoutPrefix(name)] = value;
  }
  return extra;
}

export function flag(element: XmlElement | undefined, name: string, fallback: boolean): boolean {
  const value = element?.attributes[name];
  return value === undefined ? fallback : value.toLowerCase() === 'true';
}

/** The confs in the `conf` attribute and in `conf` children. */
export function confsOf(element: XmlElement, fallback: readonly string[] = ['*']): readonly string[] {
  const nested = childrenNamed(element, 'conf').flatMap((conf) => splitList(conf.attributes.name));
  const confs = [...splitList(element.attributes.conf), ...nested];
  return confs.length > 0 ? confs : fallback;
}

export function readArtifact(element: XmlElement, moduleName: string): Artifact {
  const { name = moduleName, type = 'jar', ext = type } = element.attributes;
  const extra = extraAttributes(element, ['name', 'type', 'ext', 'conf', 'url']);
  return extra.classifier ? { name, type, ext, classifier: extra.classifier, extra } : { name, type, ext, extra };
}
