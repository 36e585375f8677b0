import { defineDeployment } from 'stowline';

export default defineDeployment({
  target: { localDirectory: './out' },
  variables: [{ values: { port: '18080', nginx: '/usr/sbin/nginx' } }],
  configure(project) {
    project.deployment((d) => {
      const port = project.variables.get('port');
      const nginx = [project.variables.get('nginx'), '-p', '.', '-c', 'conf/nginx.conf', '-e', 'stderr'];

      d.files.add('conf', { from: './conf', into: 'conf' });
      d.files.add('site', { from: './site', into: 'site' });
      d.directories.add('run', { path: 'run' });
      d.directories.add('site', { path: 'site', atomic: true });
      d.modification.merge('conf', { include: 'conf/**' });
      d.filters.replacePlaceholders('port', {
        include: 'conf/nginx.conf',
        beginToken: '@',
        endToken: '@',
        placeholders: { port },
      });

      // The paths are relative, so here they lead into the preview.
      d.actions.validate('config', { command: [...nginx, '-t'], exclude: 'run/**' });
      d.executables.add('nginx', {
        command: nginx,
        stopSignal: 'SIGQUIT',
        restartOn: [],
        reloadOn: 'conf/**',
        // nginx goes on with its earlier config when it cannot use the new one, and says so only in its log.
        reload: { signal: 'SIGHUP', failOn: '[emerg]' },
      });
      d.healthChecks.http('home', { url: `http://127.0.0.1:${port}/`, contains: 'Tea shop', retries: 5, stableFor: 1 });
    });
  },
});
