import { defineComponent } from 'stowline';
import { infrastructureDeploymentPlugin, webappDeploymentPlugin } from 'stowline/intershop';

export default defineComponent((project) => {
  project.apply(infrastructureDeploymentPlugin());
  project.apply(webappDeploymentPlugin((server) => server.appserver));
  project.deployment((d) => d.permissions.add('start', { path: 'bin/tomcat.sh', mode: 'rwxr-xr-x' }));
});
