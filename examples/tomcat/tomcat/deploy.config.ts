import { defineComponent } from 'stowline';

/** CATALINA_HOME: the programs that all instances share. */
export default defineComponent((project) => {
  project.deployment((d) => {
    d.files.add('home', {
      from: '/usr/share/tomcat10',
      include: ['bin/**', 'lib/**'],
      into: 'tomcat',
      // Debian's jars are links into /usr/share/java.
      followLinks: true,
    });
  });
});
