import { definePublication } from 'stowline';

export default definePublication({
  artifacts: [{ type: 'local', from: './app' }],
});
