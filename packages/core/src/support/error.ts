/** One thing that is wrong, as `--json` prints it. */
export interface Problem {
  /** Stable, in upper snake case. */
  readonly code: string;
  /** Names the file and the cause. */
  readonly message: string;
  /** The next step. */
  readonly hint: string;
  /** `file:line` of the script that is at fault, where there is one. */
  readonly location?: string;
}

/** The one error type that users see: printed with its hint and without a stack trace. */
export class StowlineError extends Error {
  override readonly name = 'StowlineError';
  readonly code: string;
  readonly hint: string;
  /** Everything that went wrong; the first is the error's own. */
  readonly problems: readonly Problem[];

  /** Each entry point of the package has a copy of this class, and an error of one is an error of all. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass inherits this method
    if (this !== StowlineError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return isStowlineError(value) && value.name === 'StowlineError';
  }

  constructor(
    problem: Problem,
    options: {
      /** The error that led to this one. */
      cause?: unknown;
      /** Further problems to report with it. */
      others?: readonly Problem[];
    } = {},
  ) {
    super(problem.message, { cause: options.cause });
    this.code = problem.code;
    this.hint = problem.hint;
    this.problems = [problem, ...(options.others ?? [])];
  }
}

/** By shape, as a plugin may have brought its own copy of the class. */
export function isStowlineError(error: unknown): error is StowlineError {
  return typeof error === 'object' && error !== null && 'problems' in error && Array.isArray(error.problems);
}

/** Reports all the problems of a stage together. Does nothing when there are none. */
export function throwProblems(problems: readonly Problem[]): void {
  const [first, ...others] = problems;
  if (first) throw new StowlineError(first, { others });
}

/** `ENOENT` and the like. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function errorMessage(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : String(error);
}
