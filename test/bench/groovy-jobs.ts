import { join } from 'node:path';
import { zipBytes } from '../support/zip';
import { compare, deployCommand, runnerIn } from './measure';
import { write } from './workload';

/** As many as the vendor's platform assembly has. */
const names = Array.from({ length: 273 }, (_, index) => `part${index}`);

const scripts = {
  gradle: (name) => `apply plugin: com.intershop.deploy.infrastructure.InfrastructureDeploymentPlugin

deployment {
  if (target.includeLocal) {
    files {
      tools {
        from artifacts(type: 'tools', extract: true)
        exclude '**/*.bat'
        into new File(target.localDirectory, "tools/\${project.name}")
      }
    }
    directories { log { path new File(target.localDirectory, 'log/${name}') } }
  }
  filters {
    overrideProperties('home') {
      dir = target.localDirectory
      include '${name}/settings.properties'
      properties['home'] = target.localDirectory.name
    }
  }
}
`,
  ts: (name) => `import { basename } from 'node:path';
import { defineComponent } from 'stowline';
import { infrastructureDeploymentPlugin } from 'stowline/intershop';

export default defineComponent((project) => {
  project.apply(infrastructureDeploymentPlugin());
  project.deployment((d) => {
    if (d.target.includeLocal) {
      const from = project.artifacts({ type: 'tools', extract: true });
      d.files.add('tools', { from, exclude: '**/*.bat', into: \`tools/\${project.name}\` });
      d.directories.add('log', { path: 'log/${name}' });
    }
    const properties = { home: basename(d.target.localDirectory) };
    d.filters.overrideProperties('home', { include: '${name}/settings.properties', properties });
  });
});
`,
};

function publish(site, name, content) {
  const info = `<info organisation="o" module="${name}" revision="1"/>`;
  write(join(site, `repo/o/${name}/1/ivy-1.xml`), `<ivy-module version="2.0">${info}${content}</ivy-module>`);
}

function prepare(site, ext) {
  for (const name of names) {
    const artifacts = [
      ['local', 'zip', zipBytes({ [`${name}/settings.properties`]: 'home=none\n', [`${name}/readme.txt`]: name })],
      ['tools', 'zip', zipBytes({ 'run.sh': name, 'run.bat': name })],
      [`deploy-${ext}`, ext, scripts[ext](name)],
    ];
    for (const [type, ending, content] of artifacts) write(join(site, `repo/o/${name}/1/${type}-1.${ending}`), content);
    const tags = artifacts.map(([type, ending]) => `<artifact name="${type}" type="${type}" ext="${ending}"/>`);
    publish(site, name, `<publications>${tags.join('')}</publications>`);
  }
  const dependencies = names.map((name) => `<dependency org="o" name="${name}" rev="1"/>`);
  publish(site, 'shop', `<publications/><dependencies>${dependencies.join('')}</dependencies>`);
  write(
    join(site, 'deploy.config.ts'),
    `import { ivy } from 'stowline';
export default { repositories: [ivy('./repo')], assembly: 'o:shop:1', target: { localDirectory: './out' } };`,
  );
}

/** The scripts are the same in effect and the components tiny, so that the language weighs as much as it can. */
export function groovyJob({ scratch }, rounds) {
  const siteOf = (ext) => join(scratch, `scripts-${ext}`);
  for (const ext of Object.keys(scripts)) {
    prepare(siteOf(ext), ext);
    for (const command of ['deploy', 'deploy', 'plan']) runnerIn(siteOf(ext)).run([...deployCommand, command]);
  }
  runnerIn(scratch).run(['diff', '-r', join(siteOf('gradle'), 'out'), join(siteOf('ts'), 'out')]);
  compare({
    job: 'Plan of 273 components, each with a Groovy script',
    peer: 'The same in TypeScript',
    rounds: rounds * 2,
    ours: () => runnerIn(siteOf('gradle')).measure([...deployCommand, 'plan']),
    theirs: () => runnerIn(siteOf('ts')).measure([...deployCommand, 'plan']),
  });
}
