import { definePublication } from 'stowline';

export default definePublication({
  artifacts: [
    { type: 'cartridge', from: './release', into: 'pf_core/release' },
    { type: 'share', from: './share' },
  ],
});
