import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorsOf } from '../support/scenario';

/** A `publish.config.ts` for `o:<module>`, given as `name:revision`. */
export function publication(module, fields = '') {
  return `import { definePublication } from 'stowline';
export default definePublication({ id: 'o:${module}', ${fields} });
`;
}

export function assembly(module, fields = '') {
  return `import { defineAssembly, ivy, maven } from 'stowline';
export default defineAssembly({ id: 'o:${module}', ${fields} });
`;
}

/** The folder of a component whose `local` archive holds `files`. */
export function localComponent(folder, module, files, fields = '') {
  return {
    [`${folder}/publish.config.ts`]: publication(module, `artifacts: [{ type: 'local', from: './local' }], ${fields}`),
    ...Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/local/${path}`, content])),
  };
}

/** Modules with no artifacts, from `{ 'name:revision': ['name:revision' of each dependency] }`. */
export function bareModules(modules) {
  return Object.fromEntries(
    Object.entries(modules).map(([module, needs]) => [
      `modules/${module.replace(':', '-')}/publish.config.ts`,
      publication(module, `dependencies: ${JSON.stringify(needs.map((need) => `o:${need}`))}`),
    ]),
  );
}

/** Every file beneath a folder, byte for byte. */
export function bytesOf(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, 'base64')]));
}

export async function codesOf(box, args, options) {
  return (await errorsOf(box, args, options)).map(({ code }) => code);
}
