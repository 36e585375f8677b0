import type { CommandSpec } from '../../command';

export const authoringCommands: readonly CommandSpec[] = [
  {
    usage: 'why <path>',
    summary: 'Show where a path comes from, what changes it and what guards it',
    examples: ['deploy why out/conf/app.properties'],
    load: () => import('./why'),
  },
  {
    usage: 'init [kind] [folder]',
    summary: 'Write a working deployment, component, plugin or assembly to start from',
    options: [{ flags: '--types', description: 'write only what gives an editor the types, as a fresh clone needs' }],
    examples: ['deploy init', 'deploy init component web', 'deploy init plugin notice', 'deploy init assembly shop'],
    load: () => import('./init'),
  },
  {
    usage: 'completion <shell> [word...]',
    summary: 'Print the completion script for bash, zsh or fish',
    examples: [
      'deploy completion bash > ~/.local/share/bash-completion/completions/deploy',
      'deploy completion zsh > ~/.zfunc/_deploy',
      'deploy completion fish > ~/.config/fish/completions/deploy.fish',
    ],
    load: () => import('./completion'),
  },
];
