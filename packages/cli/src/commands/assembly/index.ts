import type { CommandSpec, OptionSpec } from '../../command';

const layoutOptions: readonly OptionSpec[] = [
  { flags: '--layout <name>', description: 'of the repository (default: gradle)', choices: ['gradle', 'intershop'] },
  { flags: '--ivy-pattern <pattern>', description: 'the path of a descriptor, for another layout' },
  { flags: '--artifact-pattern <pattern>', description: 'the path of an artifact, for another layout' },
  { flags: '--ca <file>', description: 'certificate authorities to trust beside the usual ones' },
];

const writeOptions: readonly OptionSpec[] = [
  { flags: '--to <repository>', description: 'a folder, or a URL that takes PUT', required: true },
  { flags: '--overwrite', description: 'replace a release that is there with other content' },
  ...layoutOptions,
];

export const assemblyCommands: readonly CommandSpec[] = [
  {
    usage: 'publish <folder...>',
    summary: 'Pack components, as their publish.config.ts says, and write them to a repository',
    options: writeOptions,
    examples: [
      'deploy publish ./web --to ./repo',
      'deploy publish . --to https://repo.example.com/ivy -P version=1.4.0',
    ],
    load: () => import('./publish'),
  },
  {
    usage: 'assemble [folder]',
    summary: 'Compose the assembly in assembly.config.ts, and write it to a repository',
    options: writeOptions,
    examples: ['deploy assemble --to ./repo', 'deploy assemble ./shop --to ./repo --layout intershop'],
    load: () => import('./assemble'),
  },
];
