import { type Template, tryIt } from './template';

const commands = ['deploy publish sample --to ./repo', 'deploy assemble --to ./repo', 'deploy deploy -c example'];

export function assemblyTemplate(name: string): Template {
  const member = `com.example:${name}-sample`;
  const assembly = `// Which revisions of which components go on which kind of host.
${tryIt(commands)}
import { defineAssembly } from 'stowline';

export default defineAssembly(({ properties }) => ({
  // Put your organisation in place of com.example. '-P version=1.1.0' sets the revision.
  id: \`com.example:${name}:\${properties.version ?? '1.0.0'}\`,

  // Members come from the repository of --to, unless 'repositories' names others. Their revisions are pinned there.
  hostTypes: {
    webserver: { includeLocal: true, include: ['${member}:1.+'] },
  },
  environments: ['test', 'production'],

  // inheritFrom: [{ assembly: 'com.example:base:1.+' }],
}));
`;
  const sample = `// A member to start with. It has no script, so its 'local' artifact is extracted into the target.
import { definePublication } from 'stowline';

export default definePublication({
  id: '${member}:1.0.0',
  artifacts: [{ type: 'local', from: './files' }],
});
`;
  const example = `// An operator's config that deploys the latest release of the assembly.
import { defineDeployment, ivy } from 'stowline';

export default defineDeployment({
  repositories: [ivy('../repo')],
  assembly: 'com.example:${name}:latest.release',
  hostType: 'webserver',
  environments: ['test', 'production'],
  environment: 'test',
  target: { localDirectory: './out' },
});
`;
  return {
    commands,
    files: {
      'assembly.config.ts': assembly,
      'sample/publish.config.ts': sample,
      'sample/files/hello.txt': 'Hello\n',
      'example/deploy.config.ts': example,
    },
  };
}
