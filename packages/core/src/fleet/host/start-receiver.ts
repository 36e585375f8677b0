// What the controller has a host run: the receiver, from V8's code cache if the host has a store to keep that in.
import { join } from 'node:path';
import { evaluateCached } from '../../support/cached-code';

/** Set by the build: the text of a function that takes `require`, and its hash. */
declare const RECEIVER: { readonly text: string; readonly key: string };
/** From the code that has loaded this from a store: the folder of that. */
declare const store: string | undefined;

const { text, key } = RECEIVER;
const receiver = store
  ? evaluateCached({ filename: 'receiver', text, key }, join(store, 'home', 'cache'))
  : new Function(`return ${text}`)();
receiver(process.getBuiltinModule);
