import type { FleetCommand } from '@stowline/core/fleet/entry';
import type { CommandSpec, OptionSpec } from '../../command';

const limit: OptionSpec = {
  flags: '-l, --limit <patterns>',
  description: "only these hosts, pools or host types, as in 'app*,!app3'",
  repeats: true,
};
const dryRun: OptionSpec = { flags: '--dry-run', description: 'show what would be done, and do nothing' };
const sign: OptionSpec = { flags: '--sign <key>', description: 'write <file>.sig, an OpenSSH signature by this key' };
const switches: readonly OptionSpec[] = [
  { flags: '--switch-environment', description: 'deploy to hosts that were installed for another environment' },
  { flags: '--move', description: 'deploy to other targets than the hosts have, and remove the old ones' },
];
const pace: readonly OptionSpec[] = [
  { flags: '--canary <count>', description: 'hosts of each type that go first, alone (default: 1)' },
  { flags: '--watch <seconds>', description: 'how long the canaries must stay healthy (default: 1)' },
  { flags: '--batch-size <size>', description: 'hosts that change at a time, as 4 or 50% (default: 25%)' },
  { flags: '--max-failures <count>', description: 'hosts that may fail before the rollout stops (default: 0)' },
];

function onFleet(usage: string, summary: string, example: string, options: readonly OptionSpec[] = []): CommandSpec {
  const command = usage.split(' ')[0] as FleetCommand;
  return {
    usage,
    summary,
    options: [limit, ...options],
    examples: [`deploy fleet ${command} ${example}`],
    load: async () => ({ run: async (invocation) => (await import('./fleet')).runOnFleet(command, invocation) }),
  };
}

export const fleetCommands: readonly CommandSpec[] = [
  {
    usage: 'bundle',
    summary: 'Freeze the config, its artifacts and the tool into one file that deploys offline',
    options: [
      { flags: '--out <file.tar.gz>', description: 'the file to write', required: true },
      { flags: '--also-host-type <name>', description: 'a host type that no assembly declares', repeats: true },
      { flags: '--also-environment <name>', description: 'an environment that no assembly declares', repeats: true },
      { flags: '--with-node [platform=file]', description: 'carry the running Node, or this one', repeats: true },
      sign,
    ],
    examples: ['deploy bundle --out shop-1.4.tar.gz', 'deploy bundle --out web.tar.gz --host-type webserver'],
    load: () => import('./bundle'),
  },
  {
    usage: 'fleet',
    summary: 'Run a command on the hosts of an environment, over ssh',
    subcommands: [
      onFleet('plan', 'Show what deploy would do on each host', '--environment production --diff', [
        { flags: '--diff', description: 'show filtered content and modes' },
        { flags: '--check', description: 'exit with 3 if anything would change' },
        { flags: '--out <file>', description: "save the plan, for 'deploy fleet deploy --plan'" },
        sign,
        ...switches,
      ]),
      onFleet('deploy', 'Roll the release out, a batch at a time', '--batch-size 2 --rollback', [
        ...pace,
        { flags: '--plan <file>', description: 'deploy exactly this saved plan, or change no host' },
        { flags: '-m, --message <text>', description: 'say why, for the history' },
        { flags: '--rollback', description: 'if the rollout stops, roll back the hosts that it changed' },
        { flags: '--no-rollback', description: 'leave them, whatever the config says' },
        ...switches,
        dryRun,
      ]),
      onFleet('status [name...]', 'Show releases and health; exit with 3 unless all is well', '--json'),
      onFleet('history', "List the rollouts, and show each host's release", '--json'),
      onFleet('rollback [rollout]', 'Undo the last rollout on the hosts that it changed', '--dry-run', [
        ...pace,
        dryRun,
      ]),
      onFleet('listing', "Compare each host's target with its index", '--check', [
        { flags: '--all', description: 'print what is clean too' },
        { flags: '--check', description: 'exit with 3 if anything deployed is not clean' },
        { flags: '--verify', description: 'read every file, whatever its size and times say' },
      ]),
      onFleet('start [name...]', 'Start the executables, in the order of host types', '--limit appserver', pace),
      onFleet('stop [name...]', 'Stop the executables, in the opposite order', '--limit app3', pace),
      onFleet('restart [name...]', 'Restart the executables, a batch at a time', '--batch-size 2', pace),
      onFleet('run <task...>', 'Run tasks of the deployed release, a batch at a time', ':shop:reindex --once', [
        ...pace,
        { flags: '--once', description: 'on the first of the hosts alone' },
        { flags: '--drain', description: 'take each host out of the load balancer meanwhile' },
        dryRun,
      ]),
      onFleet('diff [path...]', "Show each host's local edits", '--limit app3', [
        { flags: '--check', description: 'exit with 3 if there are any' },
      ]),
      onFleet('logs [name...]', 'Show what the executables have written', 'server --follow', [
        { flags: '-n, --lines <count>', description: 'how many of the last lines (default: 100)', isCount: true },
        { flags: '-f, --follow', description: 'go on showing what they write, until Ctrl-C' },
      ]),
      onFleet('unlock', 'Take the lock from a rollout that hangs', '--environment production'),
      onFleet('undeploy', 'Remove what was deployed, in the opposite order', '--dry-run', [...pace, dryRun]),
    ],
  },
];
