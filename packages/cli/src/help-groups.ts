/** The commands under each heading of `deploy --help`, everyday ones first. */
export const commandGroups: Readonly<Record<string, readonly string[]>> = {
  'Every day:': ['plan', 'deploy', 'status', 'history', 'rollback'],
  'Starting and ending:': ['init', 'adopt', 'undeploy'],
  'Local edits:': ['listing', 'diff', 'resolve', 'restore', 'why'],
  'Programs and tasks:': ['start', 'stop', 'restart', 'logs', 'tasks', 'run'],
  'Settings and secrets:': ['variables', 'render', 'keys', 'encrypt', 'decrypt'],
  'Other hosts:': ['fleet', 'bundle'],
  'Repositories and releases:': ['dependencies', 'lock', 'cache', 'publish', 'assemble', 'compare', 'export', 'import'],
  'Help:': ['completion', 'help'],
};

/** Likewise for the options that every command takes. */
export const optionGroups: Readonly<Record<string, readonly string[]>> = {
  'Options that choose what is deployed:': ['environment', 'property', 'config', 'installation', 'host-type', 'host'],
  'Options for the output:': ['quiet', 'verbose', 'json', 'version', 'help'],
  'Options for rare cases:': ['offline', 'refresh', 'allow-empty-target', 'workers', 'no-sync', 'profile'],
  "Options for Intershop's Gradle files:": ['init-script', 'repository'],
};
