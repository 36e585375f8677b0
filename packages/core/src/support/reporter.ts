/** How the engine talks while it works. The CLI decides what reaches the terminal. */
export interface Reporter {
  /** Tells of progress. `--quiet` hides it. */
  info(message: string): void;
  /** Tells of something that the user should look at. */
  warn(message: string): void;
  /** Shown under `-v`. */
  debug(message: string): void;
  /** The work under `label` ends when `done` reaches `total`. */
  progress(label: string, done: number, total: number): void;
}

export const silentReporter: Reporter = { info() {}, warn() {}, debug() {}, progress() {} };
