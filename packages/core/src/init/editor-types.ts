import { dirname, join } from 'node:path';
import { exports as entryPoints } from '../../../../package.json';
import { statIfPresent } from '../support/files';
import { toSlashPath } from '../support/paths';

/** The folder of the running tool's package. This code runs from its `dist`. */
export function toolDirectory(): string {
  return dirname(__dirname);
}

/** Whether an editor finds the package by itself. */
export function isInstalledAbove(directory: string): boolean {
  if (statIfPresent(join(directory, 'node_modules/stowline/package.json'))) return true;
  return dirname(directory) !== directory && isInstalledAbove(dirname(directory));
}

/** All that names a place on this machine is in this folder, which keeps itself out of git. */
export const typesFolder = '.stowline-types';

const typedEntries = Object.entries(entryPoints).flatMap(([entry, files]) =>
  typeof files === 'string' ? [] : [{ name: entry.slice(2) || 'index', types: files.types }],
);

export const typePaths = `{ "stowline": ["./${typesFolder}/index.d.ts"], "stowline/*": ["./${typesFolder}/*.d.ts"] }`;

/** The files of `typesFolder`, which lead to the running tool's types. */
export function typeFiles(): Record<string, string> {
  const forward = (types: string): string =>
    `export * from ${JSON.stringify(toSlashPath(join(toolDirectory(), types.replace(/\.d\.ts$/, '.js'))))};\n`;
  const files = typedEntries.map(({ name, types }) => [`${name}.d.ts`, forward(types)]);
  return { '.gitignore': '*\n', ...Object.fromEntries(files) };
}

export function tsconfigText(needsPaths: boolean): string {
  const mapping = `,
    // In a fresh clone, or when Stowline has moved, 'deploy init --types' writes this folder.
    "paths": ${typePaths}`;
  return `{
  // For editors and tsc. Stowline does not read this file.
  "compilerOptions": {
    "target": "es2023",
    "module": "preserve",
    "moduleResolution": "bundler",
    "allowImportingTsExtensions": true,
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true${needsPaths ? mapping : ''}
  },
  "exclude": ["**/node_modules", "**/out", "repo"]
}
`;
}
