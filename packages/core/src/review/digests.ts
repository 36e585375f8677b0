import { isBinary } from '../formats/text';
import type { Actual } from '../plan/disk';
import { contentOf, Flag, type Index } from '../state/records';
import { sha256 } from '../support/hash';
import { layerSecrets } from '../support/secrets/layers';
import { linesHoldingSecrets, type SecretLines } from '../support/secrets/lines';
import { hiddenText, knownSecrets, searchableText } from '../support/secrets/registry';
import type { Desired } from '../tasks/desired-tree';
import { readSource } from '../workers/content-source';
import type { Places } from './places';
import type { PlanKey } from './plan-key';
import type { Digest } from './saved-plan';

const largestSearched = 2 ** 20;
const passwordName = '(?:pass(?:word|wd|phrase)|pwd|secret|token|credential|api.?key|authorization)';
const login = String.raw`://[^\s/:@]{1,200}:[^\s/@]{1,200}@`;
export const namesPassword = new RegExp(passwordName, 'i');
/** People type passwords that the config knows nothing of. */
const typedPassword = new RegExp(String.raw`${passwordName}[\w.-]{0,40}['"]?\s*[:=>]|${login}|PRIVATE KEY`, 'i');
const scriptedPassword = new RegExp(String.raw`${passwordName}[\w.-]{0,40}['"]?\s*[:=]\s*['"\x60]|${login}`, 'i');

const loginPassword = /(?<=:\/\/[^\s/:@]{1,200}:)[^\s/@]{1,200}(?=@)/g;

/** A declaration without what only looks like a password: a text under such a name, or in the login of a URL. */
export function withoutPasswords(spec: unknown): unknown {
  const mask = (name: string, value: unknown): unknown => {
    if (typeof value !== 'string') return value;
    return namesPassword.test(name) ? null : value.replace(loginPassword, hiddenText);
  };
  return JSON.parse(JSON.stringify(spec, mask) ?? 'null');
}

function linesWhere(text: string, matches: (line: string) => boolean): number[] {
  return text.split('\n').flatMap((line, at) => (matches(line) ? at + 1 : []));
}

/** Says what a content is, without giving away a secret in it or a way to confirm one. */
export class Digests {
  /** What holds secrets, and is therefore vouched for in whole only under the key. */
  readonly secretSubjects = new Set<string>();
  /** The values of variables that are named like passwords, and that nobody has marked as secrets. */
  likelyPasswords: readonly string[] = [];
  private opened: { readonly key: PlanKey | undefined } | undefined;

  /** `openKey` is called once a secret is met. */
  constructor(
    private readonly places: Places,
    private readonly openKey: () => PlanKey | undefined,
  ) {}

  get key(): PlanKey | undefined {
    return this.opened?.key;
  }

  ofSecret(subject: string, content: string): Digest {
    this.secretSubjects.add(subject);
    this.opened ??= { key: this.openKey() };
    return { keyed: this.key?.digestOf(subject, this.places.inText(content)) };
  }

  ofText(subject: string, text: string, secretLines: readonly number[] = []): Digest {
    if (secretLines.length === 0) return { sha256: sha256(this.places.inText(text)) };
    const hidden = new Set(secretLines);
    const open = text.split('\n').map((line, at) => (hidden.has(at + 1) ? '\0' : line));
    return { ...this.ofText(subject, open.join('\n')), ...this.ofSecret(subject, text) };
  }

  /** Whichever line endings the checkout has given it. */
  ofScript(subject: string, bytes: Uint8Array): Digest {
    const text = searchableText(bytes).replaceAll('\r\n', '\n');
    const secrets = [...knownSecrets(), ...(layerSecrets()?.inConfig ?? [])];
    const quoted = secrets.flatMap((secret) => [...'\'"`'].map((quote) => quote + secret + quote));
    const spelled = linesWhere(
      text,
      (line) => scriptedPassword.test(line) || quoted.some((secret) => line.includes(secret)),
    );
    return this.ofText(subject, text, [...linesHoldingSecrets(text).lines, ...spelled]);
  }

  /** `isMerged`: it holds the operator's lines too. */
  ofDesired(subject: string, desired: Desired, isMerged: boolean): Digest {
    const { source, flags, secretLines, claimant, origin } = desired;
    const isSecret = flags & Flag.secret || secretLines;
    // Such a file is made anew by each run, and only its key says when it is another.
    if (claimant.refreshKey !== undefined)
      return isSecret ? this.ofSecret(subject, `refresh ${origin}`) : this.ofText(subject, `refresh ${origin}`);
    const content = contentOf(desired);
    if (!source || (!isSecret && !('bytes' in source)))
      return isSecret ? this.ofSecret(subject, content) : { sha256: content };
    const lines = secretLines?.content === content ? secretLines.lines : isSecret ? 'unknown' : [];
    return this.ofFile(subject, content, lines, () => readSource(source), isMerged || this.likelyPasswords.length > 0);
  }

  /** `desired` tells whether the release keeps secrets at this path. */
  ofActual(subject: string, path: string, actual: Actual, index: Index, desired: Desired | undefined): Digest {
    const { size = 0, mode } = actual;
    const content = contentOf(actual);
    const record = index.records.get(path);
    const recorded = index.header?.secretLines?.[record?.content ?? ''];
    const wasSecret = recorded || (record?.flags ?? 0) & Flag.secret;
    const read = (): Uint8Array => readSource({ file: path, size });
    // The line that held the former password cannot be told from the others.
    if (this.holdsLikelyPassword(desired)) return this.ofSecret(subject, content);
    if (record?.content === content) {
      const isSuspect = this.likelyPasswords.length > 0 && size <= largestSearched;
      if (wasSecret) return this.ofFile(subject, content, recorded ?? 'unknown', read, isSuspect);
      return isSuspect ? this.ofFile(subject, content, [], read, true) : { sha256: content };
    }
    if (desired?.content === content) return this.ofDesired(subject, desired, false);
    const isPrivate = (mode & 0o044) === 0 && mode !== (record ?? desired)?.mode;
    if (wasSecret || isPrivate || desired?.secretLines || (desired?.flags ?? 0) & Flag.secret)
      return this.ofSecret(subject, content);
    return size > largestSearched ? { sha256: content } : this.ofFile(subject, content, [], read, true);
  }

  private holdsLikelyPassword(desired: Desired | undefined): boolean {
    if (this.likelyPasswords.length === 0 || !desired?.source || !('bytes' in desired.source)) return false;
    const text = searchableText(readSource(desired.source));
    return this.likelyPasswords.some((value) => text.includes(value));
  }

  private ofFile(subject: string, hash: string, known: SecretLines, read: () => Uint8Array, isTyped: boolean): Digest {
    if (known === 'unknown') return this.ofSecret(subject, hash);
    const bytes = read();
    if (isBinary(bytes) || bytes.includes(0)) {
      const isSecret = known.length > 0 || (isTyped && !isBinary(bytes) && typedPassword.test(searchableText(bytes)));
      return isSecret ? this.ofSecret(subject, hash) : { sha256: hash };
    }
    const text = searchableText(bytes);
    const holdsPassword = (line: string): boolean =>
      typedPassword.test(line) || this.likelyPasswords.some((value) => line.includes(value));
    const typed = isTyped ? [...linesHoldingSecrets(text).lines, ...linesWhere(text, holdsPassword)] : [];
    const lines = [...known, ...typed];
    // Decoding must lose nothing: a byte order mark or another code page makes another file.
    const isLossless = Buffer.from(text).equals(bytes);
    if (isLossless) return this.ofText(subject, text, lines);
    return lines.length > 0 ? this.ofText(subject, Buffer.from(bytes).toString('latin1'), lines) : { sha256: hash };
  }
}
