import { readFileSync } from 'node:fs';
import { errorCode, errorMessage, StowlineError } from '../error';
import { type Signature, signatureNamespace } from './signature-file';
import { WireReader } from './ssh-wire';

interface Options {
  isAuthority?: boolean;
  namespaces?: string;
  /** In seconds since 1970. */
  validAfter?: number;
  validBefore?: number;
}

interface Entry extends Readonly<Options> {
  readonly line: number;
  readonly principals: string;
  readonly keyBlob: Buffer;
}

export interface AllowedSigners {
  readonly file: string;
  readonly entries: readonly Entry[];
}

function readTime(text: string): number {
  const [, digits, zone] = /^(\d{8}|\d{12}|\d{14})(Z|UTC)?$/i.exec(text) ?? [];
  const iso = digits?.padEnd(14, '0').replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6');
  const time = iso ? Date.parse(zone ? `${iso}Z` : iso) : Number.NaN;
  if (!(time > 0)) throw new Error(`"${text}" is no time of the form YYYYMMDD[HHMM[SS]][Z]`);
  return time / 1000;
}

function readOptions(text: string): Options {
  const options: Options = {};
  for (const option of text.match(/(?:"[^"]*"|[^,])+/g) ?? []) {
    const [, name = '', value = ''] = /^([\w-]+)="([^"]*)"$/.exec(option) ?? [];
    const set = <Key extends keyof Options>(key: Key, to: Options[Key]): void => {
      if (key in options) throw new Error(`the option ${name || option} is given twice`);
      options[key] = to;
    };
    if (option.toLowerCase() === 'cert-authority') set('isAuthority', true);
    else if (name.toLowerCase() === 'namespaces') set('namespaces', value);
    else if (name.toLowerCase() === 'valid-after') set('validAfter', readTime(value));
    else if (name.toLowerCase() === 'valid-before') set('validBefore', readTime(value));
    else throw new Error(`${option} is none of cert-authority, namespaces="…", valid-after="…" and valid-before="…"`);
  }
  if ((options.validBefore ?? Infinity) <= (options.validAfter ?? 0))
    throw new Error('its validity ends before it starts');
  return options;
}

/** The key, if these two words are one: its type stands before it and in it. */
function keyOf(type: string | undefined, base64: string | undefined): Buffer | undefined {
  const blob = Buffer.from(base64 ?? '', 'base64');
  try {
    return new WireReader(blob).text() === type ? blob : undefined;
  } catch {
    return undefined;
  }
}

function readEntry(text: string, line: number): Entry {
  const words = text.match(/(?:"[^"]*"|\S)+/g) ?? [];
  const principals = (words[0] ?? '').replaceAll('"', '');
  if (keyOf(words[0], words[1])) throw new Error('no name stands before the key');
  const plain = keyOf(words[1], words[2]);
  const keyBlob = plain ?? keyOf(words[2], words[3]);
  if (!keyBlob) throw new Error('it holds no public key');
  return { line, principals, keyBlob, ...readOptions(plain ? '' : (words[1] ?? '')) };
}

function invalid(message: string): StowlineError {
  const hint =
    'Give each signer a line with a name and the content of the .pub file: "ci@example.com ssh-ed25519 AAAA…".';
  return new StowlineError({ code: 'INVALID_ALLOWED_SIGNERS', message, hint });
}

/** A line that is not understood is refused, since it may have been meant to restrict a key. */
export function parseAllowedSigners(text: string, file: string): AllowedSigners {
  const entries = text.split(/\r\n?|\n/).flatMap((content, position) => {
    try {
      return /^\s*(#|$)/.test(content) ? [] : [readEntry(content, position + 1)];
    } catch (error) {
      throw invalid(`${file}:${position + 1} names no allowed signer: ${errorMessage(error)}.`);
    }
  });
  return { file, entries };
}

export function readAllowedSigners(file: string): AllowedSigners {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw invalid(`The allowed signers, ${file}, cannot be read (${errorCode(error)}).`);
  }
  // PowerShell's `>` writes UTF-16.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return parseAllowedSigners(new TextDecoder(encoding).decode(bytes), file);
}

/** OpenSSH's pattern lists: `*`, `?`, and `!` for exceptions. */
function matchesList(name: string, list: string): boolean {
  const matching = list.split(',').filter((pattern) => {
    const source = pattern.replace(/^!/, '').replace(/[\\^$.+()[\]{}|]/g, '\\$&');
    return new RegExp(`^${source.replaceAll('?', '.').replace(/\*+/g, '.*')}$`, 's').test(name);
  });
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

export type Verdict = { readonly principal: string } | { readonly refusal: string };

function judgeBy(entry: Entry, { key: { certificate } }: Signature, now: number): Verdict {
  const when = (seconds: number): string => new Date(Math.min(seconds * 1000, 8.64e15)).toISOString();
  const { line, namespaces = '*', validAfter = 0, validBefore = Infinity } = entry;
  if (!matchesList(signatureNamespace, namespaces)) return { refusal: `line ${line} allows it for ${namespaces} only` };
  if (now < validAfter) return { refusal: `line ${line} allows it only from ${when(validAfter)}` };
  if (now > validBefore) return { refusal: `line ${line} allowed it only until ${when(validBefore)}` };
  const certified = entry.isAuthority ? certificate : undefined;
  if (certified) {
    if (!certified.isForUser) return { refusal: "its certificate is a host's" };
    if (now < certified.validAfter) return { refusal: `its certificate holds from ${when(certified.validAfter)}` };
    if (now >= certified.validBefore) return { refusal: `its certificate expired at ${when(certified.validBefore)}` };
  }
  const names = certified?.principals ?? entry.principals.split(',').filter((name) => !name.startsWith('!'));
  const principal = names.find((name) => matchesList(name, entry.principals));
  return principal ? { principal } : { refusal: `line ${line} allows none of its names` };
}

/** Whether the key of a signature may sign now, as `ssh-keygen -Y verify` decides it. */
export function judgeSigner({ entries }: AllowedSigners, signature: Signature): Verdict {
  const now = Math.floor(Date.now() / 1000);
  const verdicts = entries
    .filter(({ isAuthority, keyBlob }) =>
      (isAuthority ? signature.key.certificate?.authority : signature.keyBlob)?.equals(keyBlob),
    )
    .map((entry) => judgeBy(entry, signature, now));
  const unlisted = signature.key.certificate ? 'no cert-authority line has its authority' : 'no line has this key';
  return verdicts.find((verdict) => 'principal' in verdict) ?? verdicts[0] ?? { refusal: unlisted };
}
