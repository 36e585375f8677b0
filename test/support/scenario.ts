import { createSandbox } from 'stowline/testing';

const sandboxes = [];

/** Lets a test file run all its sandboxes elsewhere: see test/windows. */
export const platform = { adapt: (box, _defaults) => box };

afterAll(() => {
  for (const box of sandboxes) box.remove();
});

/** A sandbox that is removed when the test file ends. */
export function sandbox(files = {}, options = {}) {
  // Reading extra certificates doubles the time that Node takes to start.
  const defaults = { ...options, env: { NODE_EXTRA_CA_CERTS: undefined, ...options.env } };
  const box = createSandbox(files, defaults);
  sandboxes.push(box);
  return platform.adapt(box, defaults);
}

/** An operator's config that deploys to `out`, unless `fields` has a target of its own. */
export function config(fields = '', imports = '') {
  return `import { archive, defineDeployment, defineExtension, definePlugin, ivy, maven } from 'stowline';${imports}
export default defineDeployment({ target: { localDirectory: './out' }, ${fields} });
`;
}

/** A component's script whose `deployment` block is `body`. */
export function component(body, imports = '') {
  return `import { archive, defineComponent } from 'stowline';${imports}
export default defineComponent((project) => project.deployment(async (d) => { ${body} }));
`;
}

/** The problems of a command that has to fail. */
export async function errorsOf(box, args, options) {
  const { exitCode, json, stderr } = await box.run([...args, '--json'], options);
  expect({ exitCode, stderr }).toMatchObject({ exitCode: json.errors?.[0].code === 'USAGE' ? 2 : 1 });
  return json.errors;
}

/** The same files, in a folder. */
export function under(folder, files) {
  return Object.fromEntries(Object.entries(files).map(([name, value]) => [`${folder}/${name}`, value]));
}
