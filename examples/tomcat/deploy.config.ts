import { defineDeployment } from 'stowline';

export default defineDeployment(({ environment = 'test' }) => ({
  environment,
  // One Tomcat, and two instances of it from the same script.
  components: { tomcat: './tomcat', shop: './instance', admin: './instance' },
  // Environments that share a machine each need targets and a state of their own.
  target: { localDirectory: `./out/${environment}` },
  stateDirectory: `.deploy/${environment}`,
  variables: [
    { values: { heap: '128m' } },
    { when: { environment: 'test' }, file: './test.properties' },
    { when: { environment: 'production' }, file: './production.properties' },
  ],
}));
