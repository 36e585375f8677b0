import { definePublication } from 'stowline';

export default definePublication({
  dependencies: ['bc_catalog'],
  artifacts: [
    { type: 'cartridge', from: './release', into: 'app_storefront/release' },
    { type: 'share', from: './share' },
  ],
});
