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
const confs = `<configurations>
  <conf name="api"/><conf name="runtime" extends="api"/><conf name="default" extends="runtime"/><conf name="extras"/>
</configurations>`;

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
  const { chance, pick } = randomSource(seed);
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
        const rule =
          excludes && chance(0.2) ? pick([`<exclude module="${other().name}"/>`, '<exclude type="zip"/>']) : '';
        return `<dependency name="${module.name}" rev="${selector(module)}" conf="${mapping()}"${flags}>${rule}</dependency>`;
      });
    if (excludes && chance(0.1)) elements.push(`<exclude module="${other().name}"/>`);
    const overridden = other();
    // Ivy crashes on a module that overrides a dependency of its own.
    const isOwn = elements.some((element) => element.includes(`name="${overridden.name}"`));
    if (overrides && !isOwn && chance(0.4))
      elements.push(`<override org="o" module="${overridden.name}" rev="${pick(overridden.revisions)}"/>`);
    return `<dependencies>${elements.join('\n')}</dependencies>`;
  };

  const files = {};
  const publish = (repository, module) => {
    for (const [path, content] of Object.entries(module)) files[`${repository}/${path}`] = content;
  };
  for (const [index, { name, revisions }] of modules.entries()) {
    for (const revision of revisions) {
      const publications = `<publications>
        <artifact name="api" conf="api"/><artifact name="files" type="zip" conf="runtime"/><artifact name="extra" conf="extras"/>
      </publications>`;
      const body =
        confs +
        publications +
        dependencies(name, modules.slice(index + 1), () => (confMappings ? pick(mappings) : 'default->default'));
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
