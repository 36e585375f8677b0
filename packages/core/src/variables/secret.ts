import { StowlineError } from '../support/error';
import { registerSecret } from '../support/secrets/registry';

/** Marks a text as a secret, and returns it. `undefined` passes, so that an unset `process.env.X` stays unset. */
export function secret<Text extends string | undefined>(text: Text): Text {
  if (typeof text === 'string') registerSecret(text);
  else if (text !== undefined) {
    const message = `secret() takes a string, and got a value of type ${typeof text}.`;
    throw new StowlineError({ code: 'INVALID_OPTION', message, hint: 'Put the value in quotes.' });
  }
  return text;
}
