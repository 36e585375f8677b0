import { repeatOnWindows } from './wine';

const seeds = process.env.SEEDS;
// The odd seeds have owners and atomic directories.
process.env.SEEDS ??= '2-2';
repeatOnWindows('safety/lifecycle-model', /^runs that pass/);
if (seeds === undefined) delete process.env.SEEDS;
