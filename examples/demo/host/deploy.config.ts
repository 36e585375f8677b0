import { defineDeployment, ivy } from 'stowline';

/** The operator's file: which assembly this host runs, where, and with which values. */
export default defineDeployment({
  repositories: [ivy('../repo')],
  assembly: 'com.example:shop:1.+',
  hostType: 'webserver',
  target: { localDirectory: './shop' },
  variables: [{ values: { port: process.env.SHOP_PORT ?? '8080' } }],
});
