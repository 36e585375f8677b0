import { defineComponent } from 'stowline';

/** CATALINA_BASE: one instance, in the folder that has its component's name. */
export default defineComponent((project) => {
  project.deployment((d) => {
    const { name, variables } = project;
    const port = variables.get(`${name}.port`);

    d.files.add('conf', { from: '/usr/share/tomcat10/etc', into: `${name}/conf` });
    d.files.add('site', { from: './site', into: `${name}/webapps/ROOT` });
    for (const folder of ['logs', 'temp', 'work']) d.directories.add(folder, { path: `${name}/${folder}` });

    d.filters.xmlContent('connector', {
      include: `${name}/conf/server.xml`,
      set: { '/Server/Service/Connector/@port': port },
      withXml: (xml) => xml.get('/Server/Service/Connector').setAttribute('address', '127.0.0.1'),
    });
    d.filters.replacePlaceholders('site', {
      include: `${name}/webapps/ROOT/index.html`,
      beginToken: '@',
      endToken: '@',
      placeholders: { instance: name, environment: project.environment ?? '' },
    });

    d.executables.add('server', {
      command: ['tomcat/bin/catalina.sh', 'run'],
      env: {
        CATALINA_HOME: d.target.local('tomcat'),
        CATALINA_BASE: d.target.local(name),
        CATALINA_OPTS: `-Xmx${variables.get('heap')}`,
      },
      restartOn: ['tomcat/**', `${name}/**`],
    });
    d.healthChecks.http('page', {
      url: `http://127.0.0.1:${port}/`,
      contains: `This is ${name}`,
      retries: 120,
      interval: 0.5,
    });
  });
});
