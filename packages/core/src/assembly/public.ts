export * from './definitions/assembly';
export * from './definitions/publication';
