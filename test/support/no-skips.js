/** A jest reporter for CI, where every requirement is installed and so a skipped test is a fault. */
module.exports = class NoSkips {
  onRunComplete(_, { testResults }) {
    const skipped = testResults
      .flatMap((file) => file.testResults)
      .filter(({ status, fullName }) => status === 'pending' && !fullName.includes('(needs outside material)'));
    if (skipped.length === 0) return;
    this.error = new Error(`These tests were skipped:\n${skipped.map(({ fullName }) => `  ${fullName}`).join('\n')}`);
    console.error(this.error.message);
  }

  getLastError() {
    return this.error;
  }
};
