import { definePublication } from 'stowline';

/** The components that are released together. They take this organisation and revision. */
export default definePublication(({ properties }) => ({
  id: `com.example:components:${properties.version}`,
  components: ['./server', './site'],
}));
