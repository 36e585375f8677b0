import { dirname, join } from 'node:path';
import { exports as entryPoints } from '../../../../package.json';
import { statIfPresent } from '../support/files';

/** The folder of the running tool's package. This code runs from its `dist`. */
export function toolDirectory(): string {
  return dirname(__dirname);
}

/** Whether an editor finds the package by itself. */
export function isInstalledAbove(directory: string): boolean {
  if (statIfPresent(join(directory, 'node_modules/stowline/package.json'))) return true;
  return dirname(directory) !== directory && isInstalledAbove(dirname(directory));
}

/** The `paths` of a `tsconfig.json` that lead to the running tool's types. */
export function typePaths(): Record<string, string[]> {
  return Object.fromEntries(
    Object.entries(entryPoints).flatMap(([entry, files]) =>
      typeof files === 'string' ? [] : [[`stowline${entry.slice(1)}`, [join(toolDirectory(), files.types)]]],
    ),
  );
}

export function tsconfigText(needsPaths: boolean): string {
  const paths = Object.entries(typePaths()).map(([name, files]) => `      "${name}": ${JSON.stringify(files)}`);
  const mapping = `,
    // Where Stowline is on this machine. If it moves, delete this file and run 'deploy init --types'.
    "paths": {
${paths.join(',\n')}
    }`;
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
