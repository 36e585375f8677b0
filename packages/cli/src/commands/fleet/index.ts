import type { FleetCommand } from '@stowline/core/fleet/entry';
import type { CommandSpec, OptionSpec } from '../../command';

const limit: OptionSpec = {
  flags: '-l, --limit <patterns>',
  description: "only these hosts, pools or host types, as in 'app*,!app3'",
  repeats: true,
};
const dryRun: OptionSpec = { flags: '--dry-run', description: 'show what would be done, and do nothing' };
const pace: readonly OptionSpec[] = [
  { flags: '--canary <count>', description: 'hosts of each type that go first, alone (default: 1)' },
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
      ]),
      onFleet('deploy', 'Roll the release out, a batch at a time', '--batch-size 2 --rollback', [
        ...pace,
        { flags: '--rollback', description: 'if the rollout stops, roll back the hosts that it changed' },
        { flags: '--no-rollback', description: 'leave them, whatever the config says' },
        dryRun,
      ]),
      onFleet('listing', "Compare each host's target with its index", '--check', [
        { flags: '--all', description: 'print what is clean too' },
        { flags: '--check', description: 'exit with 3 if anything deployed is not clean' },
        { flags: '--verify', description: 'read every file, whatever its size and times say' },
      ]),
      onFleet('start [name...]', 'Start the executables, in the order of host types', '--limit appserver', pace),
      onFleet('stop [name...]', 'Stop the executables, in the opposite order', '--limit app3', pace),
      onFleet('status [name...]', 'Show what is running and healthy; exit with 3 unless all is', '--json'),
      onFleet('rollback', 'Return each host to its own previous deployment', "--limit 'app*'", [...pace, dryRun]),
      onFleet('undeploy', 'Remove what was deployed, in the opposite order', '--dry-run', [...pace, dryRun]),
    ],
  },
];
