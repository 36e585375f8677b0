import { readFileSync } from 'node:fs';
import type { Extension, Project } from 'stowline';
import { matching, mustBe, text } from '../support/checks';
import { absent, defineSettings, operatorPath } from '../support/define-settings';

/** The three files that an Intershop server made. */
export interface EncryptionSettings {
  /** Made by Intershop's tools. Default: `encryption.properties` beside the config. */
  readonly propertiesFile: string;
  /** Made by Intershop's tools. Default: `intershop.keystore` beside the config. */
  readonly keystoreFile: string;
  /** Made by Intershop's tools. Default: `random` beside the config. */
  readonly randomFile: string;
  /** One other than the default must appear in `propertiesFile`, as Stowline cannot add a key to Intershop's keystore. */
  readonly algorithm: string;
  /** Relative to the share. */
  readonly propertiesTargetPath: string;
  /** Where the keystore goes, beneath the share. */
  readonly keystoreTargetPath: string;
  /** Where the random file goes, beneath the share. */
  readonly randomTargetPath: string;
}

export const encryptionDefaults: EncryptionSettings = {
  propertiesFile: 'encryption.properties',
  keystoreFile: 'intershop.keystore',
  randomFile: 'random',
  algorithm: 'PBEWithMD5AndTripleDES',
  propertiesTargetPath: 'system/config/cluster/encryption.properties',
  keystoreTargetPath: 'system/config/cluster/intershop.keystore',
  randomTargetPath: 'system/config/cluster/random',
};

export const encryptionParts = ['properties', 'keystore', 'random'] as const;

const beneathShare = mustBe(
  'the path of a file beneath the share',
  (value) => typeof value === 'string' && !/^$|^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)|[/\\]$/.test(value),
);

export function encryptionFaults(settings: EncryptionSettings, project: Project): string[] {
  if (!project.target.includeShare) return [];
  const faults = encryptionParts.flatMap((part) => absent(project, 'file', `${part}File`, settings[`${part}File`]));
  const { algorithm, propertiesFile } = settings;
  if (faults.length > 0 || algorithm === encryptionDefaults.algorithm) return faults;
  const known = readFileSync(operatorPath(project, propertiesFile), 'latin1').toLowerCase();
  return known.includes(algorithm.toLowerCase())
    ? []
    : [`'propertiesFile' has no key for ${algorithm}. Only Intershop's own tools can add one.`];
}

/** The files with which the server encrypts its data. */
export const encryption: Extension<EncryptionSettings> = defineSettings<EncryptionSettings>({
  name: 'encryption',
  checks: {
    propertiesFile: text,
    keystoreFile: text,
    randomFile: text,
    algorithm: matching('of the form PBEWith<digest>And<encryption>', /^PBEWith\w+And\w+$/i),
    propertiesTargetPath: beneathShare,
    keystoreTargetPath: beneathShare,
    randomTargetPath: beneathShare,
  },
  defaults: () => encryptionDefaults,
  faults: encryptionFaults,
});
