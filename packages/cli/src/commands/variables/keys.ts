import type { Invocation } from '../../command';
import { openKeyRing } from './open-key-ring';

export async function init({ options, terminal }: Invocation): Promise<void> {
  const ring = await openKeyRing(options);
  const key = await ring.create();
  terminal.result(
    () => ({ file: ring.file, key }),
    () => `Made ${ring.file} with the key ${key}. Back it up: nothing can be decrypted without it and its password.`,
  );
}

export async function newKey({ options, terminal }: Invocation): Promise<void> {
  const ring = await openKeyRing(options);
  const key = await ring.addKey();
  terminal.result(
    () => ({ file: ring.file, key }),
    () => `Added the key ${key} to ${ring.file}. Update its backup and its copies.`,
  );
}

export async function newPassword({ options, terminal }: Invocation): Promise<void> {
  const ring = await openKeyRing(options);
  await ring.changePassword();
  terminal.result(
    () => ({ file: ring.file }),
    () => `Changed the password of ${ring.file}. Its older copies still open with the old one.`,
  );
}
