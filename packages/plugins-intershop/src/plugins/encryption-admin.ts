import { existsSync } from 'node:fs';
import { type Plugin, type Project, StowlineError, type TaskContext } from 'stowline';
import { isIntershopCiphertext } from '../extensions/database';
import { rootPlugin } from '../support/root-plugin';

const limit = "An Intershop server cannot read Stowline's key ring.";

function decrypt({ keyRing, properties: { encryptedText } }: Project): Promise<string> {
  if (!isIntershopCiphertext(encryptedText?.trim() ?? '')) return keyRing.decrypt(encryptedText, { reveal: true });
  throw new StowlineError({
    code: 'INTERSHOP_CIPHERTEXT',
    message: "This is a ciphertext of Intershop's, which Stowline cannot decrypt.",
    hint: "Use Intershop's own tools. To deploy it as it is, set database.passwordIsEncrypted.",
  });
}

function addTasks(root: Project): void {
  const add = (name: string, description: string, action: (context: TaskContext) => Promise<void>): void =>
    void root.tasks.add(name, {
      description: `${description} ${limit}`,
      async action(context): Promise<void> {
        await action(context);
        context.reporter.info(`${limit} A value that it encrypts is decrypted when it is deployed.`);
      },
    });
  add('generateEncryptionConfig', 'Makes the key ring unless there is one.', async ({ reporter }) => {
    const { keyRing } = root;
    if (existsSync(keyRing.file)) return;
    reporter.info(`Made ${keyRing.file} with the key ${await keyRing.create()}. Back it up, with its password.`);
  });
  add('newKey', 'Adds the key that encrypts from now on.', async ({ reporter }) => {
    reporter.info(`Added the key ${await root.keyRing.addKey()} to ${root.keyRing.file}.`);
  });
  add('newPassword', "Changes the key ring's password.", async ({ reporter }) => {
    await root.keyRing.changePassword();
    reporter.info(`Changed the password of ${root.keyRing.file}.`);
  });
  add('encrypt', 'Encrypts standard input, or -P plainText.', async ({ print, reporter }) => {
    const { plainText } = root.properties;
    if (plainText !== undefined)
      reporter.warn('Other users can see a command line. Without -P, the text is asked for.');
    print(await root.keyRing.encrypt(plainText));
  });
  add('decrypt', 'Decrypts standard input, or -P encryptedText.', async ({ print }) => print(await decrypt(root)));
  root.tasks.get('encrypt').dependsOn('generateEncryptionConfig');
  root.tasks.get('newKey').mustRunAfter('generateEncryptionConfig');
  root.tasks.get('newPassword').mustRunAfter('generateEncryptionConfig');
}

/** Adds `generateEncryptionConfig`, `newKey`, `newPassword`, `encrypt` and `decrypt`, for Stowline's key ring. */
export function encryptionAdminPlugin(): Plugin {
  return rootPlugin('encryption-admin', addTasks);
}
