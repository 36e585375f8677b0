import { attempt } from '../../support/attempt';
import { markedResultIn } from '../../support/result-line';
import type { CommandOutput, RunReply, RunRequest } from './protocol';

const mostLinesKept = { ofFailure: 20, ofTask: 200 };

export interface LineListener {
  log(line: string): void;
  print(line: string): void;
}

/** Not readline, which every connection would have to load. */
class Lines {
  private rest = '';

  constructor(private readonly use: (line: string) => void) {}

  add(text: string): void {
    const lines = (this.rest + text).split(/\r?\n|\r(?!$)/);
    this.rest = lines.pop() ?? '';
    for (const line of lines) this.use(line);
  }

  end(): void {
    if (this.rest !== '') this.add('\n');
  }
}

/** What a command writes, and the reply that is made of it. */
export class Transcript {
  private readonly printed: Lines;
  private readonly logged: Lines;
  private readonly lastLines: string[] = [];
  private text = '';

  constructor(
    private readonly request: RunRequest,
    { log, print }: LineListener,
  ) {
    this.printed = new Lines(print);
    this.logged = new Lines((line) => {
      if (this.lastLines.push(line) > mostLinesKept.ofTask) this.lastLines.shift();
      log(line);
    });
  }

  stdout(text: string): void {
    if (this.request.streams) this.printed.add(text);
    else this.text += text;
  }

  stderr(text: string): void {
    this.logged.add(text);
  }

  reply(exitCode: number | null, signal?: string | null): RunReply {
    const { args, brief, streams } = this.request;
    this.printed.end();
    this.logged.end();
    if (streams && exitCode === 0) return { exitCode, output: {} };
    const output = this.output(signal ?? `exit code ${exitCode}`);
    const counts = output.changes && { create: 0, update: 0, remove: 0 };
    for (const { action } of output.changes ?? []) if (counts) counts[action]++;
    const shortened = { changes: undefined, resources: output.resources?.filter(({ state }) => state !== 'ok') };
    const logged = args[0] === 'run' ? this.ownWords() : undefined;
    return { exitCode: exitCode ?? 1, counts, logged, output: brief ? { ...output, ...shortened } : output };
  }

  private output(ending: string): CommandOutput {
    const result = attempt<CommandOutput>(() => JSON.parse(markedResultIn(this.text) ?? ''));
    if (result) return result;
    const last = this.lastLines.slice(-mostLinesKept.ofFailure);
    const message = [`The run ended with ${ending} and gave no result.`, ...last].join('\n  ');
    return { errors: [{ code: 'HOST_RUN_DIED', message, hint: 'Run the command again: it recovers first.' }] };
  }

  /** Without the warnings and errors, which the result has. */
  private ownWords(): string {
    const { lastLines: lines } = this;
    const end = lines.findIndex((line) => line.startsWith('error: '));
    return (end < 0 ? lines : lines.slice(0, end)).filter((line) => !line.startsWith('warning: ')).join('\n');
  }
}
