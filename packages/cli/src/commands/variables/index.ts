import type { CommandSpec } from '../../command';

export const variablesCommands: readonly CommandSpec[] = [
  {
    usage: 'variables [name]',
    summary: 'Show each variable, its value and the layer that it came from',
    options: [
      { flags: '--component <name>', description: 'as this component sees them' },
      { flags: '--compare <environment>', description: 'show what differs in this environment' },
    ],
    examples: ['deploy variables db.url', 'deploy variables --environment test --compare production'],
    load: () => import('./variables'),
  },
  {
    usage: 'render',
    summary: 'Write the filtered and generated files to a folder, without deploying',
    options: [
      { flags: '--out <folder>', description: 'a new or empty folder', required: true },
      { flags: '--overwrite', description: 'write into a folder that is not empty' },
    ],
    examples: ['deploy render --environment production --host app2 --out rendered'],
    load: () => import('./render'),
  },
  {
    usage: 'keys',
    summary: 'Manage the key ring for encrypted values',
    subcommands: [
      {
        usage: 'init',
        summary: 'Make the key ring, with its first key',
        examples: ['deploy keys init'],
        load: async () => ({ run: (await import('./keys')).init }),
      },
      {
        usage: 'new-key',
        summary: 'Add the key that encrypts from now on; old keys still decrypt',
        examples: ['deploy keys new-key'],
        load: async () => ({ run: (await import('./keys')).newKey }),
      },
      {
        usage: 'new-password',
        summary: "Change the key ring's password; encrypted values stay valid",
        examples: ['deploy keys new-password'],
        load: async () => ({ run: (await import('./keys')).newPassword }),
      },
    ],
  },
  {
    usage: 'encrypt',
    summary: 'Encrypt a text from standard input or a prompt',
    examples: ['deploy encrypt', 'deploy encrypt < server.key'],
    load: () => import('./encrypt'),
  },
  {
    usage: 'decrypt',
    summary: 'Print the plain text of an encrypted value from standard input or a prompt',
    examples: ['deploy decrypt', 'grep db.password production.properties | deploy decrypt'],
    load: () => import('./decrypt'),
  },
];
