export * from '../api/settings';
export * from './definitions/assembly';
export * from './definitions/publication';
export * from './fixes';
