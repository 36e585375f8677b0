import { defineAssembly, defineDeployment, definePublication, defineSettings, ivy, maven, secret } from 'stowline';
import { same } from './same';

const target = { localDirectory: './out' };

export const plain = defineDeployment({ target, repositories: [ivy('./repo'), maven('./m2')] });
export const late = defineDeployment(async ({ properties, environment }) => {
  same<typeof properties.heap, string | undefined>(true);
  return { target, environment };
});
// @ts-expect-error: a target is required
defineDeployment({});
// @ts-expect-error: a mistyped key
defineDeployment({ target, hostTyp: 'web' });
// @ts-expect-error: a repository is not a text
defineDeployment({ target, repositories: ['./repo'] });
// @ts-expect-error: Maven has one layout
maven('./m2', { ivyPattern: '[module]' });

const password = secret(process.env.PASSWORD);
same<typeof password, string | undefined>(true);
// @ts-expect-error: only texts can be hidden
secret(1234);

export const publication = definePublication({ id: 'a:b:1', artifacts: [{ type: 'local', from: './files' }] });
// @ts-expect-error: an artifact needs a source
definePublication({ artifacts: [{ type: 'local' }] });
// @ts-expect-error: not one of Ivy's statuses
definePublication({ status: 'beta' });

export const assembly = defineAssembly({ id: 'a:b:1', order: { by: 'dependencies', rules: [{ module: 'a' }] } });
// @ts-expect-error: an assembly needs an id
defineAssembly({ include: ['a:b:1'] });
// @ts-expect-error: this order needs groups
defineAssembly({ id: 'a:b:1', order: { by: 'configuration' } });

export const settings = defineSettings(({ assembly }) => ({ configurations: assembly.environments }));
// @ts-expect-error: the target is the operator's
defineSettings({ target });
