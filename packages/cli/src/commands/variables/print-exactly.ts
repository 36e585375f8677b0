import type { Terminal } from '../../output/terminal';

/** The one way past the terminal, which would hide a secret and escape its control characters. */
export function printExactly(field: string, text: string, terminal: Terminal): void {
  const line = terminal.options.json ? JSON.stringify({ [field]: text, warnings: [] }) : text;
  // `encrypt` takes the line ending off a single line only, so this gives back what it was given.
  process.stdout.write(line.includes('\n') ? line : `${line}\n`);
}
