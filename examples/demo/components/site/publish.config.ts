import { definePublication } from 'stowline';

/** It needs no script: by default a `local` archive is extracted into the installation. */
export default definePublication(({ properties }) => ({
  dependencies: ['server'],
  // A folder for each version stands in for your version control.
  artifacts: [{ type: 'local', from: `./${properties.version}`, into: 'site' }],
}));
