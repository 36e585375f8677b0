export type * from '../api/runtime';
