import { toolVersion } from '../support/version';
import { type Template, tryIt } from './template';

const commands = ['deploy deploy -c example', 'npm test'];
const range = `^${toolVersion}`;

const example = `// An operator's config that uses the plugin from its folder.
import { defineDeployment } from 'stowline';
import { plugin, settings } from '../index';

export default defineDeployment({
  plugins: [plugin],
  target: { localDirectory: './out' },
  configure(project) {
    project.set(settings, { notice: 'Ask the platform team before you edit this file.' });
    project.deployment((d) => d.files.add('conf', { content: { 'app.properties': 'port=8080\\n' } }));
  },
});
`;

const test = `// In a fresh clone, 'deploy init plugin --types' lets Node find Stowline.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createSandbox } from 'stowline/testing';

const config = \`import { defineDeployment } from 'stowline';
import { plugin } from 'the-plugin';

export default defineDeployment({
  plugins: [plugin],
  target: { localDirectory: './out' },
  configure: (project) => project.deployment((d) => d.files.add('conf', { from: './conf' })),
});\`;

test('puts the notice above each properties file', async (t) => {
  // A temporary directory in which the real command runs.
  const box = createSandbox({
    'node_modules/the-plugin': { link: import.meta.dirname },
    'deploy.config.ts': config,
    'conf/a.properties': 'a=1\\n',
    'conf/b.txt': 'b',
  });
  t.after(() => box.remove());
  await box.deploy();
  assert.deepEqual(box.tree('out'), { 'a.properties': '# Deployed by Stowline.\\na=1\\n', 'b.txt': 'b' });
});
`;

export function pluginTemplate(name: string): Template {
  const plugin = `// A plugin that puts a notice above every deployed properties file. It needs no build step.
${tryIt(commands)}
import { defineExtension, definePlugin } from 'stowline';

/** What an operator may set, with project.set(settings, { … }). */
export const settings = defineExtension({
  name: '${name}',
  defaults: { notice: 'Deployed by Stowline.' },
  validate: ({ notice }) => (/[\\r\\n]/.test(notice) ? ['notice must be one line.'] : []),
});

export const plugin = definePlugin({
  name: '${name}',
  // Any other version of Stowline refuses the plugin.
  stowline: '${range}',
  // Gets the root project. There are also hooks for component types, handlers, resource types and steps.
  apply(project) {
    project.deployment((d) => {
      const { notice } = project.get(settings);
      d.filters.fullContent('${name}', { include: '**/*.properties', action: (text) => \`# \${notice}\\n\${text}\` });
    });
  },
});
`;
  const manifest = {
    name: `stowline-plugin-${name.replace(/^stowline-plugin-/, '')}`,
    version: '0.1.0',
    type: 'module',
    exports: './index.ts',
    files: ['index.ts'],
    scripts: { test: 'node --test plugin.test.js' },
    peerDependencies: { stowline: range },
    // So that npm installs no second copy: a plugin always gets the running tool.
    peerDependenciesMeta: { stowline: { optional: true } },
  };
  return {
    commands,
    files: {
      'index.ts': plugin,
      'plugin.test.js': test,
      'package.json': `${JSON.stringify(manifest, undefined, 2)}\n`,
      'example/deploy.config.ts': example,
    },
  };
}
