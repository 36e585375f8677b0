import { resolve } from 'node:path';
import { isBinary, readUserText } from '../../formats/text';
import { StowlineError } from '../../support/error';
import { readIfPresent } from '../../support/files';
import type { Reporter } from '../../support/reporter';

/** A reporter with a person behind it. `undefined` says that there is no terminal to ask at. */
export type Asker = Reporter & { askSecret?(question: string): string | undefined };

export interface Password {
  readonly text: string;
  /** Where it came from, for errors. */
  readonly source: string;
}

export const passwordVariable = 'STOWLINE_KEY_PASSWORD';
export const newPasswordVariable = 'STOWLINE_NEW_KEY_PASSWORD';
const largestInput = 2 ** 20;

function badInput(message: string, hint: string): StowlineError {
  return new StowlineError({ code: 'INVALID_INPUT', message, hint });
}

/** `echo` and editors add a line ending that is no part of a one-line secret. A longer text keeps its own. */
function withoutLineEnding(text: string): string {
  return /^([^\r\n]*)[\r\n]*$/.exec(text)?.[1] ?? text;
}

function ask(asker: Asker, question: string, isNew: boolean): string | undefined {
  const answer = asker.askSecret?.(`${question}: `);
  if (!answer || !isNew || asker.askSecret?.('Once more: ') === answer) return answer;
  throw badInput('The two entries differ.', 'Run the command again. Nothing has been changed.');
}

/** From `variable`, the file that `<variable>_FILE` names, `file`, or a prompt, in this order. */
export function findPassword(
  asker: Asker,
  { variable, file, ring, isNew }: { variable: string; file?: string; ring: string; isNew: boolean },
): Password {
  const { [variable]: given, [`${variable}_FILE`]: named } = process.env;
  if (given) return { text: withoutLineEnding(given), source: variable };
  const path = named ? resolve(named) : file;
  const bytes = path === undefined ? undefined : readIfPresent(path);
  const text =
    path === undefined
      ? ask(asker, `${isNew ? 'New password' : 'Password'} for ${ring}`, isNew)
      : bytes && withoutLineEnding(readUserText(bytes, path));
  if (text) return { text, source: path ?? 'the prompt' };
  throw new StowlineError({
    code: 'PASSWORD_NEEDED',
    message: `The key ring ${ring} needs a ${isNew ? 'new ' : ''}password${path ? `, and ${path} is ${bytes ? 'empty' : 'missing'}` : ''}.`,
    hint: `Type it at a terminal, put it in a file that ${variable}_FILE names, or set ${variable}.`,
  });
}

async function readStandardInput(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > largestInput)
      throw badInput('The input is larger than 1 MiB.', 'Encrypt passwords and keys, not whole data.');
    chunks.push(chunk);
  }
  const bytes = Buffer.concat(chunks);
  if (isBinary(bytes)) throw badInput('The input is not text.', 'Encode it first, as with base64.');
  return withoutLineEnding(readUserText(bytes, 'The input'));
}

/** From a prompt where standard input is a terminal, and from standard input otherwise. */
export async function readInput(asker: Asker, question: string, isNew: boolean): Promise<string> {
  const text = process.stdin.isTTY ? ask(asker, question, isNew) : await readStandardInput();
  if (text) return text;
  throw badInput('No text was given.', 'Send it on standard input, or type it at the prompt.');
}
