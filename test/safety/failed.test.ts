import { atEveryStep, commands, expectRecovery } from './every-step';
import { litterIn, stateOf } from './support';

const codes = ['ENOSPC', 'EACCES', 'EBUSY'];
/** The upgrade has every kind of step, so the others are sampled unless EVERY_STEP is set. */
const strideOf = (name) => (name === 'an upgrade' || process.env.EVERY_STEP ? 1 : 5);

test.each(commands)(
  'a failure at any step of %s undoes it, or leaves only tidying to the next run',
  async (name, prepare, args) => {
    await atEveryStep(
      await prepare(),
      args,
      (position) => position % strideOf(name) === 0 && codes[position % codes.length],
      async (step) => {
        const { box, result, hasHappened, expected } = step;
        if (hasHappened) {
          if (result.exitCode !== 0) expect(result.json.errors[0].code).toBe('FILE_SYSTEM');
          return expectRecovery(step);
        }
        expect(result.json.errors).toMatchObject([{ code: 'FILE_SYSTEM', message: expect.stringMatching(/injected/) }]);
        expect(result.exitCode).toBe(1);
        expect(stateOf(box)).toEqual(expected);
        expect(litterIn(box)).toEqual([]);
      },
    );
  },
  600_000,
);
