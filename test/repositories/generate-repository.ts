import { coordinates, ivyModule, mavenModule } from './fixtures';

const revisionPool = ['1.0-rc1', '1.0', '1.2', '1.9', '1.10', '2.0-beta', '2.0'];
const mappings = [
  'default->default',
  'runtime->runtime',
  'runtime->api;extras->extras',
  'api->api',
  'api,runtime->default',
  '*->@',
  '*->api',
  'runtime->missing(runtime)',
  'extras->*',
  'runtime->*,!extras',
  'api->api;%->runtime',
  'runtime',
];
const moreMappings = {
  thisMappings: ['api->#', 'runtime->#', '*->#', 'api->#(api);extras->#', 'api->runtime,extras', 'api'],
  groups: ['*[kind=core]->api', '*[kind=side]->@', '*[kind=none]->extras', 'runtime->*[kind=side]'],
  oddMappings: ['*,!api->extras', '*,!api->runtime;api->extras', 'api->hidden(api)', 'api->runtime+extras'],
};
const includeRules = ['name="api"', 'type="zip"', 'name="ex.*" matcher="regexp"'];
const confLists = ['', '', ' conf="api"', ' conf="runtime"', ' conf="default,extras"'];
const managers = ['manager="all"', 'manager="strict"', 'manager="latest-revision"', 'rev="1.2"', 'rev="1.2,2.0"'];

export function randomSource(seed) {
  let state = Math.imul(seed, 0x9e3779b1) >>> 0;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  return { chance: (odds) => next() < odds, pick: (items) => items[Math.floor(next() * items.length)] };
}

/**
 * Seven modules over the repositories `one` and `two`, and the module o:root:1 above them.
 * `conflicts` gives each several revisions, and `tree` gives each a single caller.
 */
export function generateRepository(seed, features) {
  const { conflicts, confMappings, force, intransitive, excludes, overrides, tree, dynamic } = features;
  const { includes, namedArtifacts, intransitiveConfs, groups, thisMappings, oldFormat, conflictManagers } = features;
  const { chance, pick } = randomSource(seed);
  const allMappings = [
    ...mappings,
    ...Object.entries(moreMappings).flatMap(([feature, more]) => (features[feature] ? [...more, ...more] : [])),
  ];
  const cut = () => (intransitiveConfs && chance(0.25) ? ' transitive="false"' : '');
  const confs = () => `<configurations${thisMappings && chance(0.3) ? ' defaultconfmapping="*->#"' : ''}>
    <conf name="api" e:kind="core"${cut()}/><conf name="runtime" extends="api" e:kind="core"${cut()}/>
    <conf name="default" extends="runtime"${cut()}/><conf name="extras" e:kind="side"/><conf name="hidden" visibility="private"/>
  </configurations>`;
  const names = [...'abcdefg'];
  const modules = names.map((name, index) => ({
    name,
    parent: pick(['root', ...names.slice(0, index)]),
    revisions: revisionPool.filter((revision) => revision === '1.2' || (conflicts && chance(0.35))),
  }));
  const selector = ({ revisions }) =>
    chance(0.75) || !dynamic
      ? pick(revisions)
      : pick(['1.+', '+', '[1.0,1.9]', ']1.0,2.0[', '(,1.10]', 'latest.integration', 'latest.release']);

  const dependencies = (owner, candidates, mapping) => {
    const other = () => pick(modules.filter(({ name }) => name !== owner));
    const elements = candidates
      .filter(({ parent }) => (tree ? parent === owner : chance(0.4)))
      .map((module) => {
        const flags = `${force && chance(0.15) ? ' force="true"' : ''}${intransitive && chance(0.15) ? ' transitive="false"' : ''}`;
        const patterns = [`<exclude module="[${other().name}${other().name}]"/>`, '<exclude name="fil.*"/>'];
        const rule = [
          namedArtifacts && chance(0.2) && `<artifact name="named"${pick(confLists)}/>`,
          includes && chance(0.4) && `<include ${pick(includeRules)}${pick(confLists)}/>`,
          excludes && chance(0.2) && pick([`<exclude module="${other().name}"/>`, '<exclude type="zip"/>']),
          oldFormat && chance(0.3) && pick(patterns),
        ]
          .filter(Boolean)
          .join('');
        return `<dependency name="${module.name}" rev="${selector(module)}" conf="${mapping()}"${flags}>${rule}</dependency>`;
      });
    if (excludes && chance(0.1)) elements.push(`<exclude module="${other().name}"/>`);
    const overridden = other();
    // Ivy crashes on a module that overrides a dependency of its own.
    const isOwn = elements.some((element) => element.includes(`name="${overridden.name}"`));
    if (overrides && !isOwn && chance(0.4))
      elements.push(`<override org="o" module="${overridden.name}" rev="${pick(overridden.revisions)}"/>`);
    if (conflictManagers && chance(owner === 'root' ? 0.8 : 0.1))
      elements.push(
        `<conflict ${pick([`module="${other().name}"`, 'module="[d-g]" matcher="regexp"'])} ${pick(managers)}/>`,
      );
    return `<dependencies>${elements.join('\n')}</dependencies>`;
  };

  const files = {};
  const publish = (repository, module) => {
    const format = oldFormat ? pick(['1.0', '1.2', '1.3']) : '2.0';
    for (const [path, content] of Object.entries(module))
      files[`${repository}/${path}`] = content.replace('version="2.0"', `version="${format}"`);
  };
  for (const [index, { name, revisions }] of modules.entries()) {
    for (const revision of revisions) {
      const publications = `<publications>
        <artifact name="api" conf="api"/><artifact name="files" type="zip" conf="runtime"/><artifact name="extra" conf="extras"/>
        ${groups ? `<artifact name="grouped" conf="${pick(['*[kind=side]', '*[kind=core]', 'runtime+extras'])}"/>` : ''}
      </publications>`;
      const body =
        confs() +
        publications +
        dependencies(name, modules.slice(index + 1), () => (confMappings ? pick(allMappings) : 'default->default'));
      const status = revision === '1.2' ? 'release' : pick(['release', 'milestone', 'integration']);
      publish(pick(['one', 'two']), ivyModule(`o:${name}:${revision}`, body, { status, files: {} }));
    }
  }
  const rootMapping = () => `default->${confMappings ? pick(['default', 'api', '*']) : 'default'}`;
  publish('one', ivyModule('o:root:1', dependencies('root', modules, rootMapping), { files: {} }));
  return files;
}

/** Seven POMs that share a parent, each with a single caller, and the modules that no other asks for. */
export function generateMavenRepository(seed) {
  const { chance, pick } = randomSource(seed);
  const names = [...'abcdefg'];
  const versions = ['1.2', '1.10', '2.0'];
  const managed = names.map((name) => `<dependency>${coordinates(`o.m:${name}:\${managed.${name}}`)}</dependency>`);
  const properties = names.map((name) => `<managed.${name}>${pick(versions)}</managed.${name}>`);
  const parent = `<packaging>pom</packaging><properties>${properties.join('')}</properties>
    <dependencyManagement><dependencies>${managed.join('')}</dependencies></dependencyManagement>`;
  const files = mavenModule('o.m:parent:1', parent, { jar: false });
  const callers = names.map((_, index) => pick(['root', ...names.slice(0, index)]));
  const calledBy = (owner) => names.filter((_, index) => callers[index] === owner);

  for (const name of names) {
    for (const version of versions) {
      const hasParent = chance(0.4);
      const dependencies = calledBy(name).map((callee) => {
        const stated = hasParent && chance(0.5) ? '' : pick([...versions, '[1.0,2.0)', '${project.version}']);
        const scope = chance(0.5)
          ? ''
          : `<scope>${pick(['compile', 'runtime', 'runtime', 'test', 'provided'])}</scope>`;
        const excluded = coordinates(`o.m:${pick(names.filter((other) => other !== callee))}`);
        const exclusions = chance(0.3) ? `<exclusions><exclusion>${excluded}</exclusion></exclusions>` : '';
        const extra = chance(0.2)
          ? pick(['<optional>true</optional>', '<classifier>linux</classifier>', '<type>zip</type>'])
          : '';
        // Ivy finds a managed version by name alone; Maven also compares type and classifier.
        return `<dependency>${coordinates(`o.m:${callee}:${stated}`)}${scope}${exclusions}${stated ? extra : ''}</dependency>`;
      });
      const inheritance = hasParent ? `<parent>${coordinates('o.m:parent:1')}</parent>` : '';
      Object.assign(
        files,
        mavenModule(`o.m:${name}:${version}`, `${inheritance}<dependencies>${dependencies.join('')}</dependencies>`),
      );
    }
  }
  return { files, roots: calledBy('root').map((name) => `o.m:${name}:${pick(versions)}`) };
}
