import type { CommandSpec } from '../../command';
import { stateDirectoryOption } from '../../global-options';

export const editCommands: readonly CommandSpec[] = [
  {
    usage: 'diff [path...]',
    summary: 'Show local edits, from what was deployed to what is there',
    options: [{ flags: '--check', description: 'exit with 3 if there are any' }, stateDirectoryOption],
    examples: ['deploy diff', 'deploy diff out/conf/app.properties'],
    load: () => import('./diff'),
  },
  {
    usage: 'resolve [path]',
    summary: 'Settle a merge conflict; without a path, list them',
    options: [
      { flags: '--mine', description: 'keep the file as it is' },
      { flags: '--new', description: 'take the new version; the history keeps yours' },
      { flags: '--tool [command]', description: 'merge the two in a merge tool or an editor' },
      { flags: '--dry-run', description: 'show what would be done, and do nothing' },
      stateDirectoryOption,
    ],
    examples: ['deploy resolve out/conf/app.properties --mine', 'deploy resolve out/conf/app.yml --tool=vimdiff'],
    load: () => import('./resolve'),
  },
];
