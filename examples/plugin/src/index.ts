import { definePlugin } from 'stowline';
import { addBaseHrefFilter } from './base-href';
import { keepPinned } from './keep-pinned';
import { route } from './route';
import { siteComponent } from './site-component';

export { type SiteSettings, site } from './site';

export const staticSites = definePlugin({
  name: 'static-sites',
  stowline: '^0.1.0',
  extend: (_project, d) => addBaseHrefFilter(d.filters),
  componentDefault: ({ module }) => (module?.artifacts.some(({ type }) => type === 'site') ? siteComponent : undefined),
  modificationHandlers: { 'keep-pinned': keepPinned },
  resourceTypes: [route],
});
