import { defineAssembly } from 'stowline';
import { intershopRepository } from 'stowline/intershop';

export default defineAssembly({
  id: 'com.example:shop:7.10.1',
  repositories: [intershopRepository('../repo')],
  hostTypes: {
    share: { includeShare: true, includeCartridges: true },
    appserver: { includeLocal: true, include: ['com.example:tomcat:1.+'] },
    webserver: { includeLocal: true, include: ['com.example:webadapter:1.+'] },
  },
  environments: ['development', 'production'],
  initTypes: ['init'],
  cartridges: [
    { include: ['com.example:app_storefront:1.+'] },
    { include: [{ module: 'com.example:init_teas:1.+', transitive: false }], in: ['init'] },
  ],
});
