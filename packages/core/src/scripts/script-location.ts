import { errorMessage, isStowlineError, StowlineError } from '../support/error';
import { loadedGroovy } from './groovy-support';

const scriptFiles = new Set<string>();

export function rememberScript(file: string): void {
  scriptFiles.add(file);
}

/** `file:line` of the innermost frame that lies in a user's script. */
export function locationIn(error: unknown): string | undefined {
  const stack = (error as { stack?: unknown } | null | undefined)?.stack;
  if (typeof stack !== 'string') return undefined;
  for (const frame of stack.split('\n')) {
    const [, place, line] = /^\s+at (.*):(\d+):\d+\)?$/.exec(frame) ?? [];
    const file = place && [...scriptFiles].find((script) => place.endsWith(script));
    if (file) return `${file}:${line}`;
  }
  return undefined;
}

/** Where a script declared something. Working it out is put off, as it is seldom asked for. */
export type Declared = () => string | undefined;

export function declaredHere(): Declared {
  const inGroovy = loadedGroovy()?.currentLocation();
  if (inGroovy) return () => inGroovy;
  const trace = new Error();
  return () => locationIn(trace);
}

/** Turns what a script threw into an error that points at the script's line. */
export function scriptError(error: unknown, fallbackLocation: string | undefined, doing?: string): StowlineError {
  const location = locationIn(error) ?? fallbackLocation;
  const [first, ...others] = isStowlineError(error)
    ? error.problems.map((problem) => ({ ...problem, location: problem.location ?? location }))
    : [];
  const problem = first ?? {
    code: 'SCRIPT_FAILED',
    message: doing ? `${doing} failed: ${errorMessage(error)}` : errorMessage(error),
    hint: 'Mend the script at this line. An editor with the types of stowline marks most such mistakes.',
    location,
  };
  return new StowlineError(problem, { cause: error, others });
}
