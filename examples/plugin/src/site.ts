import { defineExtension } from 'stowline';

export interface SiteSettings {
  /** Where the proxy serves the site. Default: `/<component>/`. */
  readonly basePath: string;
  /** The proxy's routes, relative to the config. */
  readonly routesFile: string;
}

export const site = defineExtension<SiteSettings>({
  name: 'site',
  defaults: (project) => ({ basePath: `/${project.name}/`, routesFile: 'routes.json' }),
  validate: ({ basePath }) =>
    /^\/([\w.-]+\/)*$/.test(basePath) ? [] : [`basePath is '${basePath}', and must be a path such as '/shop/'.`],
});
