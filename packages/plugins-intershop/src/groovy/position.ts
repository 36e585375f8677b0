import { type Problem, StowlineError } from 'stowline';

export interface Source {
  readonly file: string;
  /** What the user can do about a construct that Stowline does not run. */
  readonly wayOut: string;
}

export interface Position {
  readonly source: Source | undefined;
  readonly line: number;
}

/** The Groovy line that is running. The interpreter is synchronous, so one is enough. */
export const running: { source: Source | undefined; line: number } = { source: undefined, line: 0 };

let depth = 0;
const mostCalls = 250;

export function here(): Position {
  return { source: running.source, line: running.line };
}

/** `file:line`, or nothing while no Groovy runs. */
export function currentLocation(): string | undefined {
  return running.source && (running.line > 0 ? `${running.source.file}:${running.line}` : running.source.file);
}

/** For what lies outside the subset. No `catch` in a script sees it, as Gradle might not have failed here. */
export function unsupported(message: string, advice = ''): StowlineError {
  const hint = `${advice} ${running.source?.wayOut ?? ''}`.trim();
  return new StowlineError({ code: 'GROOVY_SCRIPT', message, hint, location: currentLocation() });
}

export function pastLimit(message: string): StowlineError {
  const hint = running.source?.wayOut ?? 'Simplify the script.';
  return new StowlineError({ code: 'LIMIT_EXCEEDED', message, hint, location: currentLocation() });
}

function located(error: unknown): unknown {
  if ((error as Error | undefined)?.name === 'RangeError')
    return pastLimit('The script nests too deeply, or makes a value that is too large.');
  const problems = (error as Partial<StowlineError> | undefined)?.problems;
  if (problems?.every(({ location }) => location)) return error;
  const all: readonly Problem[] = problems ?? unsupported(String((error as Error)?.message ?? error)).problems;
  const [first, ...others] = all.map((problem) => ({ ...problem, location: problem.location ?? currentLocation() }));
  return new StowlineError(first as Problem, { cause: error, others });
}

/** Does `work` on behalf of a Groovy line: what it declares or throws points there. */
export function at<Result>(position: Position, work: () => Result): Result {
  const { source, line } = running;
  running.source = position.source;
  running.line = position.line;
  try {
    if (++depth > mostCalls) throw pastLimit(`Calls are nested more than ${mostCalls} deep.`);
    return work();
  } catch (error) {
    throw located(error);
  } finally {
    depth--;
    running.source = source;
    running.line = line;
  }
}
