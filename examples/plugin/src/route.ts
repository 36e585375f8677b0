import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { defineResourceType, StowlineError } from 'stowline';

/** All that `remove` and a rollback need, as they may run when the script is gone. */
interface RouteSpec {
  readonly file: string;
  readonly basePath: string;
  readonly root: string;
}

function readRoutes(file: string): Record<string, unknown> {
  if (!existsSync(file)) return {};
  try {
    const routes = JSON.parse(new TextDecoder().decode(readFileSync(file)));
    if (routes === null || typeof routes !== 'object' || Array.isArray(routes)) throw new Error('It holds no object.');
    return routes;
  } catch (cause) {
    const message = `${file} cannot be read: ${(cause as Error).message}`;
    const hint = 'Make it a JSON object in UTF-8, with a directory for each path.';
    throw new StowlineError({ code: 'ROUTES_INVALID', message, hint }, { cause });
  }
}

/** The proxy never sees half a file. */
function setRoute({ file, basePath }: RouteSpec, root: string | undefined): void {
  writeFileSync(`${file}.new`, `${JSON.stringify({ ...readRoutes(file), [basePath]: root }, undefined, 2)}\n`);
  renameSync(`${file}.new`, file);
}

/** One entry of a file that others write too, and that therefore cannot be deployed as a file. */
export const route = defineResourceType<RouteSpec>({
  name: 'route',
  letter: 'R',
  inspect({ spec }) {
    const root = readRoutes(spec.file)[spec.basePath];
    return root === undefined ? 'missing' : root === spec.root ? 'ok' : 'modified';
  },
  apply: ({ spec }) => setRoute(spec, spec.root),
  remove: ({ spec }) => setRoute(spec, undefined),
});
