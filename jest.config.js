const { availableParallelism } = require('node:os');

module.exports = {
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  transform: { '\\.(ts|mjs|js)$': '@sucrase/jest-plugin' },
  // These ship as ES modules only, which jest cannot load as they are.
  transformIgnorePatterns: [
    '/node_modules/(?!zstddec/|import-meta-resolve/|toml-eslint-parser/|jsonc-parser/lib/esm/)',
    '<rootDir>/dist/',
  ],
  moduleNameMapper: {
    '^stowline$': '<rootDir>/packages/core/src/index.ts',
    '^stowline/testing$': '<rootDir>/packages/core/src/testing/index.ts',
    '^stowline/intershop$': '<rootDir>/packages/plugins-intershop/src/index.ts',
    '^@stowline/core/(.*)$': '<rootDir>/packages/core/src/$1',
  },
  // Many tests wait for a server or a timer, so it takes one worker more than there are cores to leave none idle.
  maxWorkers: availableParallelism() + 1,
  testSequencer: '<rootDir>/test/support/slowest-first.js',
  testTimeout: 120_000,
};
