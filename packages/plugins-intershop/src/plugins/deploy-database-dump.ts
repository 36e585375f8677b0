import type { Plugin } from 'stowline';
import { database } from '../extensions/database';
import { runs } from '../extensions/layout';
import { rootPlugin } from '../support/root-plugin';

/** Deploys the assembly's `dump` artifact beside the appserver's database tools. */
export function deployDatabaseDumpPlugin(): Plugin {
  return rootPlugin('database-dump', (root) =>
    root.deployment((d) => {
      if (!runs(root, 'appserver') || root.get(database).deployDump === false) return;
      const from = root.artifacts({ type: 'dump' });
      // Unfiltered, so that a broad filter does not read gigabytes into memory.
      d.files.add('databaseDump', {
        from,
        into: 'tools/misc',
        rename: () => 'database.dmp',
        filtered: false,
        optional: true,
      });
    }),
  );
}
