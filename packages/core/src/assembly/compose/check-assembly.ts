import { checkOptions, invalid } from '../../support/check-options';
import { checkName, checkTexts } from '../checks';
import type { AssemblyConfig, Inheritance, Membership } from '../definitions/assembly';
import { releaseKinds } from '../publish/pack-release';

const membershipKinds = { include: 'array', exclude: 'array' };
const filterKinds = {
  includeDependencies: 'array',
  excludeDependencies: 'array',
  includeArtifacts: 'array',
  excludeArtifacts: 'array',
};
const flagKinds = {
  includeLocal: 'boolean',
  includeShare: 'boolean',
  includeCartridges: 'boolean',
  includeJavadoc: 'boolean',
};

export function checkSelectors(what: string, selectors: readonly string[] = []): void {
  checkTexts(what, selectors);
  const wrong = selectors.find((selector) => !/^[^:\s*]+(?::(?:[^:\s*]+|\*))?$/.test(selector));
  if (wrong !== undefined)
    throw invalid(`'${wrong}' in ${what} selects no module.`, "Write 'name', 'org:name' or 'org:*'.");
}

function checkMembership<Kind extends Membership>(what: string, membership: Kind, kinds: object = {}): void {
  checkOptions<Membership>(what, membership, { ...membershipKinds, ...kinds });
  checkSelectors("'exclude'", membership.exclude);
}

function checkInheritance(inheritance: Inheritance): void {
  checkOptions("An entry of 'inheritFrom'", inheritance, {
    ...filterKinds,
    assembly: 'string!',
    within: 'object',
    eachDependency: 'function',
    eachArtifact: 'function',
  });
  for (const [name, filters] of Object.entries(inheritance.within ?? {})) {
    checkOptions(`'${name}' in 'within'`, filters, filterKinds);
  }
}

export function checkAssembly(config: AssemblyConfig): void {
  checkMembership('The assembly', config, {
    ...releaseKinds,
    id: 'string!',
    repositories: 'array',
    versions: 'object',
    versionFilters: 'object',
    inheritFrom: 'array',
    hostTypes: 'object',
    environments: 'array',
    initTypes: 'array',
    cartridges: 'array',
    configurations: 'object',
    force: 'array',
    order: 'array|object',
    requires: 'object',
    settingsScript: 'string|boolean',
  });
  if (config.repositories?.some((repository) => !['ivy', 'maven'].includes(repository?.format))) {
    throw invalid("An entry of 'repositories' is not a repository.", "Write ivy('./repo') or maven('https://…').");
  }
  config.inheritFrom?.forEach(checkInheritance);
  for (const [name, hostType] of Object.entries(config.hostTypes ?? {})) {
    checkMembership(`The host type '${checkName('a host type', name)}'`, hostType, flagKinds);
    if (name === 'all') throw invalid("The host type 'all' is always there, as the union of the others.", 'Rename it.');
  }
  for (const name of [...(config.environments ?? []), ...(config.initTypes ?? [])]) {
    checkName('an environment or init type', name);
  }
  for (const entry of config.cartridges ?? []) checkMembership("An entry of 'cartridges'", entry, { in: 'array' });
  for (const [name, membership] of Object.entries(config.configurations ?? {})) {
    checkMembership(`The conf '${checkName('a conf', name)}'`, membership);
  }
  checkTexts("'force'", config.force);
  checkTexts("'versions'", Object.values(config.versions ?? {}));
  checkTexts("'versionFilters'", Object.values(config.versionFilters ?? {}));
}
