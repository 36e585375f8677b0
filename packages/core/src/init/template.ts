export interface Template {
  /** By relative path. */
  readonly files: Readonly<Record<string, string>>;
  /** What to run in its folder to see it work. */
  readonly commands: readonly string[];
}

/** A comment that lists the commands, so that a file and the terminal never tell different ones. */
export function tryIt(commands: readonly string[]): string {
  return ['// Try it, in this folder:', ...commands.map((command) => `//   ${command}`)].join('\n');
}
