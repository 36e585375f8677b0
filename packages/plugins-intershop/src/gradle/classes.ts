import { GroovyClass, type GroovyObject, hostObject, textOf, type Value } from '../groovy';
import { relativePathObject } from './deployment/copy-details';
import { filterKinds } from './deployment/filters';
import { handlerKinds } from './deployment/handlers';
import { startupTypes } from './deployment/resources';
import { Rule } from './deployment/rules';
import { componentPlugins, inertPlugins, rootPlugins } from './project/plugins';
import { settingsPlugins } from './settings/settings';
import { textsOf } from './values';

const ruleKinds = { ...filterKinds, ...handlerKinds };

/** Scripts only hand these on. */
const markers = new Set([
  ...Object.keys({ ...rootPlugins, ...componentPlugins }),
  ...inertPlugins,
  ...settingsPlugins,
  'ReplaceTokens',
]);

const startupType = (): GroovyObject =>
  hostObject('StartupType', { get: Object.fromEntries(Object.keys(startupTypes).map((name) => [name, () => name])) });
const lineEnding = (): GroovyObject => hostObject('CrLf', { methods: { 'newInstance(text)': (name: string) => name } });

const statics: Readonly<Record<string, () => GroovyObject>> = {
  StartupType: startupType,
  WindowsServiceDeployment: () => hostObject('WindowsServiceDeployment', { get: { StartupType: startupType } }),
  FixCrLfFilter: () => hostObject('FixCrLfFilter', { get: { CrLf: lineEnding } }),
};

/** A class of the vendor, of Gradle or of Ant. Scripts import whole packages, so the simple name is enough. */
export function vendorClass(name: string): GroovyClass | undefined {
  if (!/^((com\.intershop|org\.gradle|org\.apache\.tools\.ant)\..*|\w+)$/.test(name)) return undefined;
  const simple = name.slice(name.lastIndexOf('.') + 1);
  const kind = Object.hasOwn(ruleKinds, simple) ? ruleKinds[simple] : undefined;
  if (kind) return new GroovyClass(name, ([own]) => (own ? new Rule(simple, textOf(own), kind) : undefined));
  if (simple === 'RelativePath')
    return new GroovyClass(name, ([, ...segments]: Value[]) => relativePathObject(textsOf(segments).join('/')));
  if (Object.hasOwn(statics, simple)) return new GroovyClass(name, undefined, statics[simple]?.());
  return markers.has(simple) ? new GroovyClass(name) : undefined;
}
