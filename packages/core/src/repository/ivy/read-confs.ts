import { groupMembers, withExtended } from '../confs';
import { type Conf, type ConfDefaults, publicConf } from '../descriptor';
import type { XmlElement } from '../xml';
import { splitList } from './conf-mapping';
import { extraAttributes, flag } from './elements';

export function readConf(element: XmlElement): Conf {
  const { name = '', visibility } = element.attributes;
  return {
    name,
    extends: splitList(element.attributes.extends),
    isPublic: visibility !== 'private',
    transitive: flag(element, 'transitive', true),
    extra: extraAttributes(element, ['name', 'visibility', 'extends', 'transitive', 'description', 'deprecated']),
  };
}

/** The defaults that an element sets, over those that hold so far. */
export function readConfDefaults(element: XmlElement | undefined, earlier: ConfDefaults = {}): ConfDefaults {
  return {
    conf: element?.attributes.defaultconf || earlier.conf,
    mapping: element?.attributes.defaultconfmapping || earlier.mapping,
    mappingOverride: flag(element, 'confmappingoverride', earlier.mappingOverride ?? false),
  };
}

/** Expands wildcards in `extends` and checks the whole. Of two confs with one name, the later counts. */
export function completeConfs(declared: readonly Conf[], fail: (cause: string) => never): Conf[] {
  const byName = new Map(declared.map((conf) => [conf.name, conf]));
  if (byName.size === 0) return [publicConf('default')];
  if (byName.has('')) fail('a conf has no name.');

  const parentsOf = (conf: Conf, parent: string): string[] => {
    if (byName.has(parent)) return [parent];
    const members = groupMembers([...byName.values()], parent);
    if (members) return members.filter((name) => name !== conf.name);
    const wildcard = /^\*(?:\((public|private)\))?$/.exec(parent);
    if (!wildcard) fail(`the conf '${conf.name}' extends '${parent}', which is not declared.`);
    return [...byName.values()]
      .filter((other) => other !== conf && (!wildcard[1] || other.isPublic === (wildcard[1] === 'public')))
      .map((other) => other.name);
  };
  const confs = [...byName.values()].map((conf) => ({
    ...conf,
    extends: conf.extends.flatMap((parent) => parentsOf(conf, parent)),
  }));
  for (const conf of confs) {
    if (withExtended({ confs }, conf.extends).has(conf.name)) fail(`the conf '${conf.name}' extends itself.`);
  }
  return confs;
}
