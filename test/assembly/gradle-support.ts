import { ivyModule } from '../intershop/shop';
import { sandbox } from '../support/scenario';

const environments = ['development', 'test', 'production'];
export const everywhere = environments.map((name) => `${name}-cartridges`).sort();

/** A published assembly with two cartridges, a web server's component, scripts and a dump. */
export function baseAssembly(org, name, rev, { members = ['core', 'demo', 'httpd'], membersOrg = 'o' } = {}) {
  const [first, second, component] = members;
  return ivyModule(name, {
    org,
    rev,
    confs: ['share', 'appserver', 'webserver', 'init-cartridges', ...everywhere],
    info: `<e:hostType name="share" includeShare="true" includeCartridges="true"/>
<e:hostType name="appserver" includeLocal="true"/><e:hostType name="webserver" includeLocal="true"/>
${environments.map((one) => `<e:environment name="${one}"/>`).join('')}<e:initType name="init"/>`,
    artifacts: [
      { type: 'deploy-gradle', ext: 'gradle', content: '// inherited\n' },
      { type: 'deploy-settings-gradle', ext: 'gradle', content: '// inherited\n' },
      { type: 'dump', ext: 'dmp', content: `dump of ${name} ${rev}\n` },
    ],
    dependencies: [
      ...[first, second].map((one) => ({ org: membersOrg, name: one, conf: everywhere.join(',') })),
      { org: membersOrg, name: component, conf: 'webserver,appserver' },
    ],
  });
}

/** From `org:name:revision`. */
export function modules(...ids) {
  const parts = ids.map((id) => id.split(':'));
  return Object.assign({}, ...parts.map(([org, name, rev]) => ivyModule(name, { org, rev })));
}

export function gradleSandbox(files) {
  const box = sandbox(files);
  const env = { GRADLE_USER_HOME: box.path('gradle-home') };
  const run = async (args, exitCode = 0, options = {}) => {
    const result = await box.run([...args, '--json'], { ...options, env: { ...env, ...options.env } });
    expect({ exitCode: result.exitCode, errors: exitCode ? undefined : result.json.errors }).toEqual({ exitCode });
    return result.json;
  };
  const destination = ['--to', box.path('repo'), '--layout', 'intershop', '--overwrite'];
  return {
    ...box,
    json: run,
    /** `members` has the confs of each `name:revision`, in order. */
    async assemble(...args) {
      const json = await run(['assemble', ...args, ...destination]);
      const [{ org, name, revision }] = json.modules;
      const members = json.components.map((one) => [`${one.name}:${one.revision}`, one.configurations.sort()]);
      const descriptor = box.read(`repo/${org}/${name}/${revision}/ivys/ivy-${revision}.xml`);
      return {
        id: `${org}:${name}:${revision}`,
        warnings: json.warnings,
        members: Object.fromEntries(members),
        order: json.components.map((one) => one.name),
        types: [...descriptor.matchAll(/<artifact [^>]*type="(.*?)"/g)].map(([, type]) => type).sort(),
        descriptor,
      };
    },
    async refusal(...args) {
      const before = box.tree('repo');
      const [{ code, location, message, hint }] = (await run(['assemble', ...args, ...destination], 1)).errors;
      expect(box.tree('repo')).toEqual(before);
      return `${code} ${location?.replace(box.path(''), '')} ${message} ${hint}`;
    },
  };
}
