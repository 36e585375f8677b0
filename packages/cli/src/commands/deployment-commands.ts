import type { CommandSpec, OptionSpec } from '../command';
import { stateDirectoryOption } from '../global-options';

const dryRun: OptionSpec = { flags: '--dry-run', description: 'show what would be done, and do nothing' };
const html: OptionSpec = { flags: '--html <file>', description: 'also write a page for review, to open in a browser' };
const message: OptionSpec = { flags: '-m, --message <text>', description: 'say why, for the history' };
const onConflict: readonly OptionSpec[] = [
  { flags: '--fail-on-conflict', description: 'stop at a merge conflict, before anything changes' },
  { flags: '--no-fail-on-conflict', description: "go on despite the config's failOnConflict" },
];
const changesOfIdentity: readonly OptionSpec[] = [
  { flags: '--switch-environment', description: 'let the installation leave its environment' },
  { flags: '--move', description: 'remove the installation from its targets, and install it in the new ones' },
];

export const deploymentCommands: readonly CommandSpec[] = [
  {
    usage: 'deploy',
    summary: 'Install, upgrade, downgrade or repair',
    options: [
      dryRun,
      { flags: '--plan <file>', description: 'deploy exactly this saved plan, or nothing' },
      message,
      ...onConflict,
      ...changesOfIdentity,
    ],
    examples: ['deploy deploy', 'deploy deploy --environment production -P heap=4g'],
    load: () => import('./deploy'),
  },
  {
    usage: 'plan',
    summary: 'Show what deploy would do',
    options: [
      { flags: '--diff', description: 'show filtered content and modes' },
      { flags: '--check', description: 'exit with 3 if anything would change, or a conflict is open' },
      { flags: '--validate', description: 'also run the validate actions, on a preview of the target' },
      html,
      { flags: '--out <file>', description: "save the plan, for 'deploy deploy --plan'" },
      { flags: '--sign <key>', description: 'sign the saved plan with an OpenSSH key' },
      ...onConflict,
      ...changesOfIdentity,
    ],
    examples: ['deploy plan --diff', 'deploy plan --html review.html --out plan.json'],
    load: () => import('./plan'),
  },
  {
    usage: 'adopt',
    summary: 'Take over a folder that was installed by hand, and change no file',
    options: [dryRun, message],
    examples: ['deploy adopt --dry-run', 'deploy adopt'],
    load: () => import('./adopt'),
  },
  {
    usage: 'undeploy',
    summary: 'Remove what was deployed; needs no repository',
    options: [
      dryRun,
      { flags: '--force', description: 'go on past actions and stops that fail' },
      stateDirectoryOption,
    ],
    examples: ['deploy undeploy --dry-run'],
    load: () => import('./undeploy'),
  },
  {
    usage: 'listing',
    summary: 'Compare the target with the index, and write listing.txt',
    options: [
      { flags: '--all', description: 'print what is clean too' },
      { flags: '--check', description: 'exit with 3 if anything deployed is not clean' },
      { flags: '--verify', description: 'read every file, whatever its size and times say' },
      html,
      stateDirectoryOption,
    ],
    examples: ['deploy listing --verify --check', 'deploy listing --html drift.html'],
    load: () => import('./listing'),
  },
  {
    usage: 'tasks',
    summary: 'List the tasks',
    examples: ['deploy tasks -v'],
    load: () => import('./tasks'),
  },
  {
    usage: 'run <task...>',
    summary: 'Run some tasks',
    options: [dryRun],
    examples: ['deploy run :web:deployFiles', 'deploy run deployLinks deployPermissions'],
    load: () => import('./run'),
  },
  {
    usage: 'history [id]',
    summary: 'List the runs that are kept, or what one of them changed',
    options: [stateDirectoryOption],
    examples: ['deploy history', 'deploy history 4'],
    load: () => import('./history'),
  },
  {
    usage: 'rollback [id]',
    summary: 'Return to an earlier deployment, with no repository and no cache',
    options: [dryRun, stateDirectoryOption],
    examples: ['deploy rollback', 'deploy rollback 4 --dry-run'],
    load: () => import('./rollback'),
  },
  {
    usage: 'restore [path]',
    summary: 'Get back a local edit that a run overwrote or purged; without a path, list them',
    options: [
      { flags: '--from <id>', description: 'the run that displaced it (default: the last one)', isCount: true },
      { flags: '--to <path>', description: 'write it there, and leave the target alone' },
      dryRun,
      stateDirectoryOption,
    ],
    examples: ['deploy restore out/conf/app.properties', 'deploy restore out/uploads --to /tmp/uploads'],
    load: () => import('./restore'),
  },
];
