import type { ProjectPlugin } from 'stowline';
import { type TomcatServer, tomcatServers } from '../extensions/tomcat';

/** For a component's script: extracts its `webapp` archives into the base of each Tomcat instance that `hosts` picks. */
export function webappDeploymentPlugin(hosts: (server: TomcatServer) => unknown): ProjectPlugin {
  return {
    name: 'intershop:webapp',
    apply(project): void {
      project.deployment((d) => {
        const from = project.artifacts({ type: 'webapp', extract: true });
        for (const { name, baseDir } of tomcatServers(project).filter(hosts)) {
          d.files.add(`${name}Tomcat`, { from, into: baseDir });
        }
      });
    },
  };
}
