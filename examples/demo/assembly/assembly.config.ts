import { defineAssembly, ivy } from 'stowline';

/** What goes on which kind of host. The site brings the server along, and both are pinned. */
export default defineAssembly(({ properties }) => ({
  id: `com.example:shop:${properties.version}`,
  repositories: [ivy('../repo')],
  hostTypes: {
    webserver: { includeLocal: true, include: [`com.example:site:${properties.version}`] },
  },
}));
