import type { Problem } from '../../support/error';
import type { Runtime } from '../processes/runtime';

async function ailmentOf(runtime: Runtime, path: string): Promise<string | undefined> {
  const executable = runtime.find(path);
  if (!executable) return undefined;
  if (!(await executable.isRunning())) return 'is down';
  for (const check of runtime.checks) {
    if (runtime.subjectsOf(check).includes(executable) && (await runtime.probe(check)))
      return `runs, but counts as down: it fails the health check ${check.path}`;
  }
  return undefined;
}

/** For an executable that a failed run has started with changed secrets. Nothing, if it is well. */
export async function explainSecrets(runtime: Runtime, path: string): Promise<Problem[]> {
  const ailment = await ailmentOf(runtime, path).catch(() => 'may be down');
  if (!ailment) return [];
  return [
    {
      code: 'SECRETS_CHANGED',
      message: `${path} ${ailment}. It was restarted with changed secrets, and no rollback helps: secrets are not stored, so every version starts with today's.`,
      hint: "Put the earlier secret back, or mend the present one, and run 'deploy deploy'.",
    },
  ];
}
