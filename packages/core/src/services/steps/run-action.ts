import type { Project } from '../../api/project';
import type { Resource } from '../../api/resource-type';
import type { ActionContext } from '../../api/runtime';
import type { Preview } from '../../api/steps';
import type { TaskContext } from '../../api/tasks';
import { StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { throwIfInterrupted } from '../../support/interruption';
import { missingDirectory, type ReadyLaunch, readyLaunch } from '../processes/launch';
import { quoteOutput } from '../processes/log-file';
import { type CommandOutcome, outputFailure, runCommand } from '../processes/run-command';
import { actionType } from '../resource-types';
import type { ActionSpec } from '../specs';
import { type Unstored, unstoredOf } from '../unstored';
import type { RuntimeRun } from './changes';

export type Action = Resource<ActionSpec>;

/** An action's function, if the scripts that have run declare the very one that was deployed. */
export function functionOf(action: Action, root: Project | undefined): Unstored['run'] {
  const { run } = unstoredOf(root, actionType, action);
  return run && sha256(String(run)) === action.spec.functionHash ? run : undefined;
}

/** A function cannot be ended. After its time-out it is told so by its signal, and no longer waited for. */
async function runFunction(
  run: (context: ActionContext) => unknown,
  launch: ReadyLaunch,
  context: TaskContext,
): Promise<CommandOutcome> {
  let failure = missingDirectory(launch);
  if (failure) return { failure, output: [] };
  const print = (text: string): void => {
    for (const line of String(text).split('\n')) failure ??= outputFailure(line, launch);
    context.print(text);
  };
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), launch.timeout * 1000);
  const signal = AbortSignal.any([context.signal, deadline.signal]);
  const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
  try {
    await Promise.race([aborted, run({ ...context, cwd: launch.cwd, env: launch.env, signal, print })]);
  } finally {
    clearTimeout(timer);
  }
  throwIfInterrupted(context.signal);
  return { failure: deadline.signal.aborted ? `did not end within ${launch.timeout} s` : failure, output: [] };
}

function inPreview(launch: ReadyLaunch, { cwd: given, localDirectory }: ActionSpec, preview: Preview): ReadyLaunch {
  const cwd = preview.pathOf(given ?? localDirectory);
  const staged = { STOWLINE_STAGED: preview.localDirectory, STOWLINE_STAGED_SHARE: preview.shareDirectory };
  return { ...launch, cwd, env: { PWD: cwd, ...launch.env, ...staged } };
}

export async function runAction(action: Action, planned: RuntimeRun, context: TaskContext): Promise<void> {
  const { path, spec } = action;
  const { root, withholdsOutput } = planned;
  const { signal, reporter } = context;
  const unstored = unstoredOf(root, actionType, action);
  const launch = readyLaunch(`action ${path}`, spec, unstored, { ...context, root, withholdsOutput });
  const run = functionOf(action, root);
  const perform = (ready: ReadyLaunch): Promise<CommandOutcome> =>
    run
      ? runFunction(run, ready, context)
      : runCommand(spec.command ?? [], ready, { signal, onLine: (line) => reporter.info(`  ${line}`) });
  const validates = spec.moment === 'validate';
  const { failure, output } = await (validates
    ? planned.withPreview({ exclude: spec.exclude, group: launch.account?.gid }, (preview) =>
        perform(inPreview(launch, spec, preview)),
      )
    : perform(launch));
  if (!failure) return;
  throw new StowlineError({
    code: 'ACTION_FAILED',
    message: `The action ${path} ${failure}.${quoteOutput(output)}`,
    hint: validates
      ? 'It has refused a preview of the target, and nothing has been changed. Mend the release.'
      : 'Mend the cause and run the command again.',
  });
}
