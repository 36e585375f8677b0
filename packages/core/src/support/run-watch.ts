import { errorCode, errorMessage, isStowlineError, StowlineError } from './error';
import { interruptedCode, interruption } from './interruption';

/** How long a script gets to notice that its run has ended, before the run goes on without it. */
const graceMs = { failure: 500, signal: 5000 };

interface Wait {
  /** What ends the waiting. A stall always does. */
  readonly endsOn: 'stall' | 'failure' | 'signal';
  abandon(reason: unknown): void;
}

/**
 * Turns each way in which a script can end a run into a rejection where the run awaits that script, so that one
 * failure path serves them all. The engine's own work is never abandoned: it hears of it through `signal`.
 */
export class RunWatch {
  private controller = new AbortController();
  private readonly waits: Wait[] = [];
  private timer: NodeJS.Timeout | undefined;
  private readonly seen = new Set<unknown>();

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** A script has ended the run, and nothing has dealt with that yet. */
  get hasFailed(): boolean {
    return this.signal.aborted && errorCode(this.signal.reason) !== interruptedCode;
  }

  /** Ctrl-C, or the caller's signal. */
  interrupt(): void {
    this.end(interruption(), 'signal');
  }

  /** An error that nothing awaited, or a script's `process.exit`. */
  fail(error: unknown): void {
    // A script's exit comes twice: from the call, and as the error that the call throws.
    if (this.seen.has(error)) return;
    this.seen.add(error);
    const problem = {
      code: 'SCRIPT_FAILED',
      message: `A promise or timer that nothing awaits has failed: ${errorMessage(error)}`,
      hint: 'Await it in the script that starts it, or catch its error.',
    };
    const known = isStowlineError(error) ? error : new StowlineError(problem, { cause: error });
    if (known !== error && error instanceof Error) known.stack = error.stack;
    this.end(known, 'failure');
  }

  /** The event loop has run dry, so what is awaited will never settle. */
  stall(): void {
    const error = new StowlineError({
      code: 'SCRIPT_STALLED',
      message: 'A script awaits a promise that nothing will ever settle.',
      hint: 'Look for a promise whose resolve or reject is never called.',
    });
    this.controller.abort(error);
    this.waits.at(-1)?.abandon(this.signal.reason);
    // Node asks again only if the loop has turned since, and cleaning up may stall too.
    setImmediate(() => {});
  }

  /** Cleaning up must not be stopped by what made it necessary. Returns the signal for that work. */
  renew(): AbortSignal {
    clearInterval(this.timer);
    this.timer = undefined;
    this.controller = new AbortController();
    return this.signal;
  }

  /** Awaits `work` for as long as that makes sense. Of nested waits, only the innermost is given up. */
  async waitFor<Result>(work: () => Result | Promise<Result>, endsOn: Wait['endsOn']): Promise<Result> {
    let abandon: Wait['abandon'] = () => {};
    const abandoned = new Promise<never>((_, reject) => {
      abandon = reject;
    });
    const wait = { endsOn, abandon };
    this.waits.push(wait);
    try {
      return await Promise.race([work(), abandoned]);
    } finally {
      this.waits.splice(this.waits.indexOf(wait), 1);
    }
  }

  private end(reason: unknown, cause: keyof typeof graceMs): void {
    if (this.signal.aborted) return;
    this.controller.abort(reason);
    this.timer = setInterval(() => {
      const wait = this.waits.at(-1);
      if (!wait) clearInterval(this.timer);
      else if (wait.endsOn === 'signal' || wait.endsOn === cause) wait.abandon(reason);
    }, graceMs[cause]).unref();
  }
}
