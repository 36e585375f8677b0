import { defineComponent } from 'stowline';

/** How the server is installed, configured, started and checked. This script is published with it. */
export default defineComponent((project) => {
  project.deployment((d) => {
    const port = project.variables.get('port');

    d.files.add('app', { from: project.artifacts({ type: 'local', extract: true }), into: 'app' });
    d.files.add('conf', { from: './conf', into: 'conf' });
    d.filters.overrideProperties('port', { include: 'conf/server.properties', properties: { port } });
    // An upgrade keeps what an operator has changed here.
    d.modification.merge('conf', { include: 'conf/**' });

    d.executables.add('server', { command: [process.execPath, 'app/server.mjs'] });
    d.healthChecks.http('home', { url: `http://127.0.0.1:${port}/`, interval: 0.2, retries: 150 });
  });
});
