import { type Problem, type Reporter, redact, redactField, resultLine, shellWord } from '@stowline/core/support/entry';
import { hiddenPrompt } from '../commands/variables/hidden-prompt';
import { type Colors, colorsFor } from './colors';
import { harmless, harmlessJson, markedColors, withoutColors } from './harmless';
import { Progress } from './progress';

export interface TerminalOptions {
  readonly json?: boolean;
  readonly quiet?: boolean;
  readonly verbose?: boolean;
  /** These four choose the installation, so a suggested command needs them too. */
  readonly config?: string;
  readonly installation?: string;
  readonly environment?: string;
  readonly hostType?: string;
}

const mostProblemsShown = 50;

/** All output passes through here: results to stdout, everything else to stderr, and no secret to either. */
export class Terminal implements Reporter {
  readonly colors: Colors = markedColors(colorsFor(process.stdout));
  private readonly errorColors = markedColors(colorsFor(process.stderr));
  private readonly bar = new Progress();
  readonly warnings = new Set<string>();
  private readonly printed: string[] = [];

  constructor(readonly options: TerminalOptions) {}

  info(message: string): void {
    if (!this.options.quiet) this.write(process.stderr, message);
  }

  debug(message: string): void {
    if (this.options.verbose) this.write(process.stderr, this.errorColors.dim(message));
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.write(process.stderr, `${this.errorColors.yellow('warning')}: ${message}`);
  }

  progress(label: string, done: number, total: number): void {
    if (!this.options.quiet) this.bar.update(harmless(redact(label)), done, total);
  }

  /** Text for stdout. Under `--json` it becomes the result's `output`. */
  print(text: string): void {
    if (this.options.json) this.printed.push(withoutColors(text));
    else if (text !== '') this.write(process.stdout, text);
  }

  /** A command's result, in whichever form was asked for. */
  result(json: () => object, text: () => string): void {
    if (!this.options.json) {
      this.print(text());
      return;
    }
    const extra = { warnings: [...this.warnings], output: this.printed.length > 0 ? this.printed : undefined };
    this.bar.clear();
    process.stdout.write(resultLine(harmlessJson(JSON.stringify({ ...json(), ...extra }, redactField))));
  }

  fail(problems: readonly Problem[]): void {
    const { red, dim } = this.errorColors;
    const shown = this.options.verbose ? problems : problems.slice(0, mostProblemsShown);
    for (const { code, message, hint, location } of shown) {
      const lines = [
        `${red('error')}: ${message} ${dim(`[${code}]`)}`,
        ...(location ? [`  at ${location}`] : []),
        `  ${hint}`,
      ];
      this.write(process.stderr, lines.join('\n'));
    }
    if (shown.length < problems.length)
      this.write(process.stderr, `… and ${problems.length - shown.length} more errors; -v shows them all.`);
    this.result(
      () => ({ errors: problems }),
      () => '',
    );
  }

  /** A command to suggest, which can be pasted and then acts on the same installation as this one. */
  commandLine(...words: readonly string[]): string {
    const { config, installation, environment, hostType } = this.options;
    const given = Object.entries({ config, installation, environment, 'host-type': hostType });
    const options = given.flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));
    return ['deploy', ...words, ...options].map((word) => shellWord(word)).join(' ');
  }

  /** Asked for outright, so `--quiet` does not hide it. */
  note(text: string): void {
    this.write(process.stderr, text);
  }

  /** Asks without echo. `undefined` where there is no terminal. */
  askSecret(question: string): string | undefined {
    this.bar.clear();
    return hiddenPrompt(harmless(question));
  }

  private write(stream: NodeJS.WriteStream, text: string): void {
    this.bar.clear();
    stream.write(`${harmless(redact(text))}\n`);
  }
}
