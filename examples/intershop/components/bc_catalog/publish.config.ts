import { definePublication } from 'stowline';

export default definePublication({
  dependencies: ['pf_core'],
  artifacts: [{ type: 'cartridge', from: './release', into: 'bc_catalog/release' }],
});
