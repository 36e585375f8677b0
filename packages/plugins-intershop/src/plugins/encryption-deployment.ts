import { readFileSync } from 'node:fs';
import type { Plugin, Project } from 'stowline';
import {
  type EncryptionSettings,
  encryption,
  encryptionDefaults,
  encryptionFaults,
  encryptionParts,
} from '../extensions/encryption';
import { redirectSource } from '../support/configuration-xml';
import { isPresent, operatorPath } from '../support/define-settings';
import { given, rootPlugin } from '../support/root-plugin';
import { throwProblems } from '../support/throw-problems';

function deployEncryption(root: Project): void {
  root.deployment((d) => {
    if (!d.target.includeShare) return;
    const settings = root.get(encryption);
    const files = encryptionParts.map((part) => ({
      source: operatorPath(root, settings[`${part}File`]),
      path: settings[`${part}TargetPath`],
    }));
    // Without a block, the files are taken from beside the config if they are there.
    if (!files.some(({ source }) => isPresent('file', source))) return;
    throwProblems(
      encryptionFaults(settings, root).map((fault) => ({
        code: 'INVALID_SETTING',
        message: `Only some of the three encryption files are there: ${fault}`,
        hint: 'They work only together. Copy all three from the Intershop server that made them.',
      })),
    );
    d.files.add('encryptionConfig', {
      content: Object.fromEntries(files.map(({ source, path }) => [path, () => readFileSync(source)])),
      into: d.target.shareDirectory,
      replaces: true,
      filtered: false,
      secret: true,
    });
    if (settings.propertiesTargetPath === encryptionDefaults.propertiesTargetPath) return;
    const fileName = `\${IS_SHARE}/${settings.propertiesTargetPath}`;
    redirectSource(d, 'encryptionPath', { marker: '/encryption.properties', fileName, scope: 'cluster,server,domain' });
  });
}

/** Deploys the operator's three encryption files, byte for byte and private to their owner. */
export function encryptionDeploymentPlugin(settings?: Partial<EncryptionSettings>): Plugin {
  return rootPlugin('encryption', deployEncryption, given(encryption, settings));
}
