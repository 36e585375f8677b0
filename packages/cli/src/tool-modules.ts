import type { ToolModules } from '@stowline/core/run/entry';

/** What scripts get for these names, with no `node_modules` beside them. */
export const toolModules: ToolModules = {
  stowline: () => import('stowline'),
  'stowline/intershop': () => import('stowline/intershop'),
  '#groovy': () => import('../../plugins-intershop/src/gradle'),
  'stowline/testing': () => import('stowline/testing'),
};
