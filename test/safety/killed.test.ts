import { atEveryStep, commands, expectRecovery, switches } from './every-step';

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

/** Staging is the same as above, so only EVERY_STEP=1 strikes before the first live change and after the index. */
function isLive(position, calls) {
  const [first, last] = [/^rename .*commit.jsonl$/, /^rename .*run\/index.jsonl/].map((call) =>
    calls.findIndex((one) => call.test(one)),
  );
  return (
    process.env.EVERY_STEP || (position > first && position <= last + 1 && !/^(open|write) /.test(calls[position]))
  );
}

test.each(switches)(
  'killed at any step of %s, recovery gives the old or the new tree and owners',
  async (_, prepare, args) => {
    await atEveryStep(await prepare(), args, (position, calls) => isLive(position, calls) && 'SIGKILL', expectRecovery);
  },
  600_000,
);
