const { default: Sequencer } = require('@jest/test-sequencer');

/** On a fresh clone jest goes by a file's size, and one of these would be left running alone at the end. */
const slow = /test.(guest|windows|fleet|package|safety.(killed|failed|lifecycle-model|power-cuts))/;

module.exports = class SlowestFirst extends Sequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    return [...sorted.filter(({ path }) => slow.test(path)), ...sorted.filter(({ path }) => !slow.test(path))];
  }
};
