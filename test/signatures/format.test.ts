import { spawn, spawnSync } from 'node:child_process';
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllowedSigners, readAllowedSigners } from '@stowline/core/support/signatures/allowed-signers';
import { signContents, signFile } from '@stowline/core/support/signatures/sign';
import { wireFields } from '@stowline/core/support/signatures/ssh-wire';
import { verifySignature } from '@stowline/core/support/signatures/verify';
import fc from 'fast-check';
import { checkout, needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { keygen, newKey, opensshAccepts } from './keys';

const armored = (blob: Buffer): string =>
  `-----BEGIN SSH SIGNATURE-----\n${blob.toString('base64')}\n-----END SSH SIGNATURE-----\n`;

needs('ssh-keygen', 'ssh-agent').describe('signatures, with OpenSSH as the judge', () => {
  const folder = temporaryDirectory();
  const [file, allowed] = [join(folder, 'content'), join(folder, 'allowed_signers')];
  let key: ReturnType<typeof newKey>;
  beforeAll(() => {
    key = newKey(folder, 'key');
  });
  beforeEach(() => {
    rmSync(`${file}.sig`, { force: true });
    writeFileSync(file, 'content\n');
  });

  function ourVerdict(signature = readFileSync(`${file}.sig`, 'utf8')): string {
    try {
      const signed = { subject: file, content: readFileSync(file), signature };
      return verifySignature(signed, readAllowedSigners(allowed)).principal;
    } catch (error) {
      return error.code;
    }
  }

  function verdictOfBoth(lines: string): string {
    writeFileSync(allowed, `${lines}\n`);
    const verdict = ourVerdict();
    expect(opensshAccepts(file, allowed)).toBe(!/^[A-Z]/.test(verdict));
    return verdict;
  }

  test.each(['ed25519 256', 'ecdsa 256', 'ecdsa 384', 'ecdsa 521', 'rsa 2048'])('a key of %s', async (kind) => {
    const [type, bits] = kind.split(' ');
    const own = newKey(folder, type + bits, '-t', type, '-b', bits);
    await signFile(own.file, file);
    expect(verdictOfBoth(`ci ${own.line}`)).toBe('ci');
    // ECDSA's numbers vary in length from one signature to the next.
    const contents = Array.from({ length: 12 }, (_, count) => 'x'.repeat(count));
    for (const [position, signature] of (await signContents(own.file, contents)).entries()) {
      const signed = { subject: '', content: contents[position], signature };
      expect(keygen('-l', '-f', own.file)).toContain(verifySignature(signed, readAllowedSigners(allowed)).fingerprint);
    }
    expect(verdictOfBoth(`ci ${key.line}`)).toBe('SIGNER_NOT_ALLOWED');
    writeFileSync(file, 'altered\n');
    expect(verdictOfBoth(`ci ${own.line}`)).toBe('SIGNATURE_INVALID');
  });

  test.each([
    ['# comment\n\n  ci KEY a comment', 'ci'],
    ['"ci,other"\tKEY', 'ci'],
    ['c? KEY', 'c?'],
    ['ci,!c* KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci namespaces="git,stow*" KEY', 'ci'],
    ['ci NAMESPACES="git" KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci namespaces="*,!stowline" KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci namespaces="" KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci namespaces="git" KEY\nci KEY', 'ci'],
    ['ci valid-after="20200101",valid-before="209901011200Z" KEY', 'ci'],
    ['ci valid-after="20990101" KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci valid-before="20200101120000" KEY', 'SIGNER_NOT_ALLOWED'],
    ['ci cert-authority KEY', 'SIGNER_NOT_ALLOWED'],
    ['', 'SIGNER_NOT_ALLOWED'],
    ['ci valid-before="2099-01-01" KEY', 'INVALID_ALLOWED_SIGNERS'],
    ['ci valid-before="20991301" KEY', 'INVALID_ALLOWED_SIGNERS'],
    ['ci namespaces=stowline KEY', 'INVALID_ALLOWED_SIGNERS'],
    ['ci namespaces="git",namespaces="stowline" KEY', 'INVALID_ALLOWED_SIGNERS'],
    ['ci from="10.*" KEY', 'INVALID_ALLOWED_SIGNERS'],
    ['KEY ci', 'INVALID_ALLOWED_SIGNERS'],
  ])('allowed signers %j: %s', async (lines, expected) => {
    await signFile(key.file, file);
    expect(verdictOfBoth(lines.replaceAll('KEY', key.line))).toBe(expected);
  });

  test('line endings and encodings make no difference', async () => {
    const [signature] = await signContents(key.file, ['content\n']);
    for (const encoding of ['utf8', 'utf16le'] as const) {
      writeFileSync(allowed, `\ufeffci ${key.line}\r\n`, encoding);
      expect(ourVerdict(signature.replaceAll('\n', '\r\n'))).toBe('ci');
    }
  });

  test.each([
    ['-n ci', 'c* cert-authority', 'ci'],
    ['-n ci', 'ci', 'SIGNER_NOT_ALLOWED'],
    ['-n other', 'ci cert-authority', 'SIGNER_NOT_ALLOWED'],
    ['-z 1', '* cert-authority', 'SIGNER_NOT_ALLOWED'],
    ['-n ci -h', 'ci cert-authority', 'SIGNER_NOT_ALLOWED'],
    ['-n ci -V -2d:-1d', 'ci cert-authority', 'SIGNER_NOT_ALLOWED'],
    ['-n ci -V +1d:+2d', 'ci cert-authority', 'SIGNER_NOT_ALLOWED'],
  ])('a certificate made with %s under "%s": %s', async (options, start, expected) => {
    const own = newKey(temporaryDirectory(), 'key', '-t', 'ecdsa');
    keygen('-s', key.file, '-I', 'id', ...options.split(' '), `${own.file}.pub`);
    await signFile(`${own.file}-cert.pub`, file);
    expect(verdictOfBoth(`${start} ${key.line}`)).toBe(expected);
  });

  test("a hardware key's signature", () => {
    const sha = (name: string, data: Buffer | string): Buffer => createHash(name).update(data).digest();
    const { publicKey, privateKey } = generateKeyPairSync('ed25519');
    const type = 'sk-ssh-ed25519@openssh.com';
    const blob = wireFields(type, Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url'), 'ssh:');
    const [magic, flags] = [Buffer.from('SSHSIG'), Buffer.from([1, 0, 0, 0, 7])];
    const data = Buffer.concat([magic, wireFields('stowline', '', 'sha256', sha('sha256', 'content\n'))]);
    const value = sign(null, Buffer.concat([sha('sha256', 'ssh:'), flags, sha('sha256', data)]), privateKey);
    const fields = wireFields(blob, 'stowline', '', 'sha256', Buffer.concat([wireFields(type, value), flags]));
    writeFileSync(`${file}.sig`, armored(Buffer.concat([magic, Buffer.from([0, 0, 0, 1]), fields])));
    expect(verdictOfBoth(`ci ${type} ${blob.toString('base64')}`)).toBe('ci');
  });

  test('what the key has signed for git does not count', () => {
    keygen('-Y', 'sign', '-n', 'git', '-f', key.file, file);
    expect(verdictOfBoth(`ci ${key.line}`)).toBe('SIGNATURE_INVALID');
  });

  test('no damaged signature is accepted, and no list of signers crashes', async () => {
    const own = newKey(temporaryDirectory(), 'key');
    keygen('-s', key.file, '-I', 'id', '-n', 'ci', `${own.file}.pub`);
    const [text] = await signContents(`${own.file}-cert.pub`, ['content\n']);
    writeFileSync(allowed, `ci cert-authority ${key.line}`);
    const blob = Buffer.from(text.replace(/-.*-/g, ''), 'base64');
    expect(ourVerdict(armored(blob))).toBe('ci');
    for (let position = 0; position < blob.length; position++) {
      const flipped = Buffer.from(blob);
      flipped[position] ^= 1;
      for (const damaged of [flipped, blob.subarray(0, position)])
        expect(ourVerdict(armored(damaged))).toBe('SIGNATURE_INVALID');
    }
    const piece = fc.oneof(fc.string(), fc.constantFrom(' ', '"', ',', '\n', 'namespaces=', key.line));
    const parses = (pieces: string[]): void => {
      try {
        parseAllowedSigners(pieces.join(''), 'list');
      } catch (error) {
        expect(error.message).toMatch(/^list:\d+ names no allowed signer/);
      }
    };
    fc.assert(fc.property(fc.array(piece), parses), { seed: 19 });
  });

  test('a key with a passphrase signs by way of SSH_ASKPASS or an agent, and else fails', async () => {
    const own = newKey(folder, 'guarded', '-N', 'open sesame', '-a', '1');
    const askpass = join(folder, 'askpass');
    writeFileSync(askpass, '#!/bin/sh\necho open sesame\n', { mode: 0o755 });
    const plain = { PATH: process.env.PATH, SSH_AUTH_SOCK: join(folder, 'agent') };
    const asking = { ...plain, SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: 'force' };
    const script = `require('./packages/core/src/support/signatures/sign.ts').signFile(...process.argv.slice(1)).catch((e) => console.log(e.code))`;
    const signIn = (env: object, keyFile: string): string => {
      const words = ['-r', 'sucrase/register/ts', '-e', script, keyFile, file];
      // In a session of its own, so that no terminal can be asked.
      const options = { cwd: checkout, env, detached: true, encoding: 'utf8' };
      return spawnSync(process.execPath, words, options).stdout.trim() || verdictOfBoth(`ci ${own.line}`);
    };
    expect(signIn(asking, own.file)).toBe('ci');
    expect(signIn(plain, own.file)).toBe('SIGNING_FAILED');
    expect(existsSync(`${file}.sig`)).toBe(false);
    const agent = spawn('ssh-agent', ['-D', '-a', plain.SSH_AUTH_SOCK]);
    try {
      await once(agent.stdout, 'data');
      spawnSync('ssh-add', [own.file], { env: asking });
      rmSync(own.file);
      expect(signIn(plain, `${own.file}.pub`)).toBe('ci');
    } finally {
      agent.kill();
    }
  });

  test('a key in place of its path is not printed', async () => {
    const failure = await signFile(readFileSync(key.file, 'utf8'), file).catch((error) => error);
    expect(failure.message).toBe(
      'Nothing could be signed with the given key: it is the content of a file, not its path.',
    );
  });
});
