import { atEveryStep, commands, expectRecovery } from './every-step';

test.each(commands)(
  'killed at any step of %s, recovery gives exactly the old or the new state',
  async (_, prepare, args) => {
    await atEveryStep(
      await prepare(),
      args,
      () => 'SIGKILL',
      async (step) => {
        expect(step.result.exitCode).toBe(null);
        await expectRecovery(step);
      },
    );
  },
  600_000,
);
