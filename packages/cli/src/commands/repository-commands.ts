import type { CommandSpec } from '../command';

export const repositoryCommands: readonly CommandSpec[] = [
  {
    usage: 'dependencies',
    summary: 'Show the resolved components and why each is there',
    options: [{ flags: '--format <name>', description: 'how to print them', choices: ['tree', 'mermaid', 'dot'] }],
    examples: ['deploy dependencies --host-type appserver', 'deploy dependencies --format dot | dot -Tsvg > graph.svg'],
    load: () => import('./dependencies'),
  },
  {
    usage: 'lock',
    summary: 'Write deploy.lock.json, which holds every host to the same revisions and bytes',
    options: [
      { flags: '--check', description: 'write nothing, and exit with 3 if the file is out of date' },
      {
        flags: '--also-host-type <name>',
        description: 'a host type that no assembly declares; may be repeated',
        repeats: true,
      },
      {
        flags: '--also-environment <name>',
        description: 'an environment that no assembly declares; may be repeated',
        repeats: true,
      },
    ],
    examples: ['deploy lock', 'deploy lock --check'],
    load: () => import('./lock'),
  },
  {
    usage: 'cache',
    summary: 'Manage the cache of downloads',
    subcommands: [
      {
        usage: 'prune',
        summary: 'Remove what no run has used lately',
        options: [
          { flags: '--days <count>', description: 'keep what was used in so many days (default: 30)', isCount: true },
          { flags: '--all', description: 'empty the cache' },
        ],
        examples: ['deploy cache prune --days 7'],
        load: () => import('./cache'),
      },
    ],
  },
];
