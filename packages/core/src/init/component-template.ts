import { type Template, tryIt } from './template';

const commands = ['deploy deploy -c example', 'deploy publish . --to ./repo'];

export function componentTemplate(name: string): Template {
  const script = `// How this component is deployed. It only registers: Stowline does the writing.
${tryIt(commands)}
import { defineComponent } from 'stowline';

export default defineComponent((project) => {
  project.deployment((d) => {
    // The folder is published with this script. For large files, see publish.config.ts.
    d.files.add('conf', { from: './conf', into: '${name}/conf' });

    // <@LOG_DIRECTORY@> in the shipped file becomes a path on the host.
    d.directories.add('logs', { path: '${name}/log' });
    d.filters.replacePlaceholders('paths', {
      include: '${name}/conf/*.properties',
      // With slashes on Windows too, as a backslash starts an escape in a properties file.
      placeholders: { LOG_DIRECTORY: d.target.local('${name}/log').replaceAll('\\\\', '/') },
    });

    // What an operator edits survives an upgrade.
    d.modification.merge('conf', { include: '${name}/conf/**' });
  });
});
`;
  const publication = `// What 'deploy publish' writes to a repository: deploy.config.ts, the files that it names, and any artifacts.
import { definePublication } from 'stowline';

export default definePublication(({ properties }) => ({
  // Put your organisation in place of com.example. '-P version=1.1.0' sets the revision.
  id: \`com.example:${name}:\${properties.version ?? '1.0.0'}\`,

  // A folder becomes a zip. The script deploys it with from: project.artifacts({ type: 'local', extract: true }).
  // artifacts: [{ type: 'local', from: './build' }],
  // dependencies: ['com.example:runtime:2.+'],
}));
`;
  const example = `// An operator's config that deploys the component from its folder, to try it before it is published.
import { defineDeployment } from 'stowline';

export default defineDeployment({
  components: { ${/^[a-z]\w*$/.test(name) ? name : `'${name}'`}: '..' },
  target: { localDirectory: './out' },
});
`;
  return {
    commands,
    files: {
      'deploy.config.ts': script,
      'publish.config.ts': publication,
      'conf/app.properties': 'greeting=Hello\nlog.directory=<@LOG_DIRECTORY@>\n',
      'example/deploy.config.ts': example,
    },
  };
}
