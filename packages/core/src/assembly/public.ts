export * from './definitions/assembly';
export * from './definitions/publication';
export * from './definitions/settings';
export * from './fixes';
