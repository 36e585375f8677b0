import { archive, defineComponent, defineExtension, deployed, textFilter } from 'stowline';
import { same } from './same';

export const server = defineExtension({ name: 'server', defaults: { port: 8080, heap: '1g' } });

export default defineComponent((project) => {
  const settings = project.get(server);
  same<typeof settings, Readonly<{ port: number; heap: string }>>(true);
  project.set(server, { heap: '4g' });
  // @ts-expect-error: a mistyped setting
  project.set(server, { haep: '4g' });
  // @ts-expect-error: a setting of another type
  project.set(server, { port: '80' });
  // @ts-expect-error: settings change through `set` alone
  settings.port = 80;
  // @ts-expect-error: extensions are not looked up by name
  project.get('server');
  // @ts-expect-error: the project may not be on this host
  project.find(':web').deployment(() => {});
  // @ts-expect-error: the engine's members are not public
  project.declarations;

  project.deployment((d) => {
    const from = ['./conf', archive('./a.zip', { strip: 1 }), project.artifacts({ classifier: null }), deployed('lib')];
    d.files.add('all', { from, mode: 'rw-r-----' }).exclude('**/*.bak', (path) => path.endsWith('~'));
    // @ts-expect-error: a mistyped option
    d.files.add('typo', { form: './conf' });
    // @ts-expect-error: a regular expression is no pattern
    d.files.add('pattern', { from: './conf', include: /x/ });
    // @ts-expect-error: a link needs a target
    d.links.add('current', { path: 'current' });

    d.filters.overrideProperties('db', { properties: { port: 5432, old: null } });
    // @ts-expect-error: a property is not an object
    d.filters.overrideProperties('nested', { properties: { db: { port: 5432 } } });
    d.filters.add('upper', { filter: textFilter((text) => text.toUpperCase()) });
    // @ts-expect-error: a bare filter returns bytes
    d.filters.add('text', { filter: () => 'text' });

    d.modification.add('own', { handler: async ({ obsolete }) => (obsolete ? 'keep' : { backup: '.old' }) });
    // @ts-expect-error: no such decision
    d.modification.add('wrong', { handler: () => 'skip' });
    // @ts-expect-error: only a backup has a suffix
    d.modification.keep('kept', { suffix: '.old' });

    d.actions.afterDeploy('migrate', { command: ['migrate'] });
    // @ts-expect-error: a command or a function, not both
    d.actions.afterDeploy('both', { command: 'migrate', run() {} });
  });
});
