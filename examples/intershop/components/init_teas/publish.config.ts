import { definePublication } from 'stowline';

export default definePublication({
  dependencies: ['bc_catalog'],
  artifacts: [{ type: 'cartridge', from: './release', into: 'init_teas/release' }],
});
