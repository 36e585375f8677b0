import { type Template, tryIt } from './template';

const commands = ['deploy plan --diff', 'deploy deploy', 'deploy why out/conf/app.properties', 'deploy listing --all'];

const config = `// What is deployed on this host, and where. Relative paths start at this folder.
${tryIt(commands)}
import { defineDeployment } from 'stowline';

export default defineDeployment({
  // Stowline removes only what it has put here.
  target: { localDirectory: './out' },

  // The names that '--environment' takes. An installation remembers its own, so a slip cannot switch it.
  environments: ['test', 'production'],
  // For a first deployment that names none.
  environment: 'test',

  // Components are folders with a script of their own ('deploy init component web' writes one), or modules:
  // components: { web: './web', agent: 'com.example:agent:2.+' },

  // Modules and assemblies come from repositories. Import ivy or maven above to use them.
  // repositories: [ivy('./repo')],
  // assembly: 'com.example:shop:1.+',

  configure(project) {
    project.deployment((d) => {
      // A file set. In place of content, from: './conf' takes a folder, and from: archive('./app.zip') an archive.
      d.files.add('conf', {
        content: { 'app.properties': 'greeting=Hello\\nport=80\\n' },
        into: 'conf',
      });

      // A directory that exists even when it is empty.
      d.directories.add('logs', { path: 'log' });

      // A filter changes files on their way to the target. 'deploy deploy -P port=9090' sets this value.
      d.filters.overrideProperties('port', {
        include: 'conf/app.properties',
        properties: { port: project.properties.port ?? 8080 },
      });

      // What is edited on the host survives the next deployment. There are also keep, backup, abort and overwrite.
      d.modification.merge('conf', { include: 'conf/**' });
    });
  },
});
`;

export function deploymentTemplate(): Template {
  return { files: { 'deploy.config.ts': config }, commands };
}
