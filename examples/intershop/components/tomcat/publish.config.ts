import { definePublication } from 'stowline';

export default definePublication({
  artifacts: [
    { type: 'local', from: './local' },
    { type: 'webapp', from: './webapp', into: 'webapps/ROOT' },
  ],
});
