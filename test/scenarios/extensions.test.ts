import { config } from '../support/scenario';
import { converge, installation, refused } from './support';

describe('extensions', () => {
  const files = (operator, own = '') => ({
    'server.ts': `import { defineExtension } from 'stowline';
      export const server = defineExtension({
        name: 'server',
        defaults: (project) => ({ port: 80, host: project.name, heap: '1g', user: 'www' }),
        validate: ({ port }) => (port > 0 ? [] : ['port must be positive']),
      });`,
    'deploy.config.ts': config(
      `components: { app: './app' }, configure(project) { ${operator} }`,
      `import { server } from './server';`,
    ),
    'app/deploy.config.ts': `import { server } from '../server';
      export default (project) => {
        project.deployment((d) => d.files.add('main', { content: { settings: Object.values(project.get(server)).join() } }));
        ${own}
      };`,
  });

  test("a value is the operator's for the project, else its own, else the root's, else the default", async () => {
    const operator = `project.set(server, { port: 1, heap: project.properties.heap });
      project.find(':app').set(server, { user: 'operator' });`;
    const box = installation(files(operator, `project.set(server, { port: 2, user: 'own' });`));
    expect((await converge(box, 'deploy', '-P', 'heap=a=b', '-P', 'other=')).tree).toEqual({
      settings: '2,app,a=b,operator',
    });
  });

  test.each([
    ['project.set(server, { prot: 1 });', 'UNKNOWN_OPTION', "Did you mean 'port'?"],
    ['project.get(server).hots;', 'UNKNOWN_OPTION', "Did you mean 'host'?"],
    ['project.set(server, { port: -1 });', 'INVALID_SETTING', 'Correct'],
    ['project.get(server).port = 1;', 'READ_ONLY_SETTING', 'project.set'],
    ['project.deployment(() => project.set(server, { port: 1 }));', 'SETTING_TOO_LATE', 'Move'],
  ])('%s is an error at its line', async (own, code, hint) => {
    expect(await refused(installation(files('', own)))).toMatchObject([
      { code, hint: expect.stringContaining(hint), location: 'app/deploy.config.ts:4' },
    ]);
  });
});
