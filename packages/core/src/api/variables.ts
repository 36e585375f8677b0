import type { TextFilterOptions } from './filter-options';
import type { RepositoryOptions } from './repositories';
import type { DestinationSelection } from './selection';

/** A layer applies when every field that is given matches. A list matches by any of its names. */
export interface VariableCondition {
  /** The environments for which the layer counts. */
  readonly environment?: string | readonly string[];
  /** The host types for which the layer counts. */
  readonly hostType?: string | readonly string[];
  /** The hosts for which the layer counts, in any letter case. */
  readonly host?: string | readonly string[];
  /** A project's name, such as `web`. */
  readonly component?: string | readonly string[];
}

/** `undefined` sets nothing, and `null` sets the empty text. Nested names are joined with dots. */
export type VariableValue = string | number | boolean | null | undefined | readonly VariableValue[] | VariableValues;

export interface VariableValues {
  readonly [name: string]: VariableValue;
}

export type VariablesFormat = 'properties' | 'json' | 'yaml' | 'env';

/** Has one of `values`, `file` and `url`. A `url` takes the options of a repository. */
export interface VariableLayer extends RepositoryOptions {
  /** Limits the layer to some runs. All that is given must match. */
  readonly when?: VariableCondition;
  /** Nested names are joined with dots. `undefined` sets nothing. */
  readonly values?: VariableValues;
  /** Relative to the config's folder. */
  readonly file?: string;
  /** When it cannot be read, its last good copy is used, with a warning. */
  readonly url?: string;
  /** Default: by the name of the file, or the server's content type. */
  readonly format?: VariablesFormat;
  /** Such as `windows-1251`. UTF-8, UTF-16 and Windows-1252 need none. */
  readonly encoding?: string;
  /** A `file` that is not there sets nothing. */
  readonly optional?: boolean;
  /** All its values are secrets. */
  readonly secret?: boolean;
  /** What `deploy variables` calls it. Default: its file, its URL, or its place in the list. */
  readonly name?: string;
}

/** Relative to the config's folder. */
export interface KeyRingOptions {
  /** Default: `deploy.keys.json`. `STOWLINE_KEY_RING` overrules it. */
  readonly file?: string;
  /** `STOWLINE_KEY_PASSWORD` and `STOWLINE_KEY_PASSWORD_FILE` overrule it. */
  readonly passwordFile?: string;
}

export interface VariablesConfig {
  /** The last matching layer wins, and `-P` beats all. */
  readonly variables?: readonly VariableLayer[];
  /** Where the keys for encrypted values are. */
  readonly keyRing?: KeyRingOptions;
}

/** The variables as one project sees them. */
export interface Variables {
  /** Without the built-in ones, such as `stowline.environment`. */
  readonly names: readonly string[];
  /** Whether the variable is set. */
  has(name: string): boolean;
  /** The value, decrypted and with its `${…}` filled in. Without `fallback`, a variable that is not set is an error. */
  get(name: string, fallback?: string): string;
}

/** Passwords come from the environment, a file or a prompt. A text that is left out comes from stdin or a prompt. */
export interface KeyRing {
  /** The absolute path of the key ring. */
  readonly file: string;
  /** Makes the key ring with its first key, and returns that key's id. It never replaces one. */
  create(): Promise<string>;
  /** Adds the key that encrypts from now on, and returns its id. The old keys still decrypt. */
  addKey(): Promise<string>;
  /** Encrypted values stay valid. */
  changePassword(): Promise<void>;
  /** Returns a value for a config. Without a text, it reads standard input or prompts. */
  encrypt(text?: string): Promise<string>;
  /** The result is a secret, and so hidden in output, unless `reveal` is set. */
  decrypt(
    ciphertext?: string,
    options?: {
      /** Lets the plain text appear in output. */
      readonly reveal?: boolean;
    },
  ): Promise<string>;
}

export interface VariablesProject {
  /** The variables as this project sees them. */
  readonly variables: Variables;
  /** Encrypts and decrypts values. */
  readonly keyRing: KeyRing;
}

export interface TemplateOptions extends TextFilterOptions {
  /** Default: `${`. */
  readonly beginToken?: string;
  /** Default: `}`. */
  readonly endToken?: string;
  /** Written before `beginToken`, it makes that plain text. Default: `$`, and none with another `beginToken`. */
  readonly escape?: string;
  /** Names that the application fills in itself, such as `catalina.*`. They are left as they are. */
  readonly ignore?: readonly string[];
  /**
   * Quotes and escapes each value as this syntax needs it at its place. With `text` or no format, values are inserted as
   * they are; with none, one that would change the meaning of a YAML, JSON, TOML or XML file warns.
   */
  readonly format?: 'properties' | 'xml' | 'json' | 'yaml' | 'toml' | 'shell' | 'env' | 'text';
}

export interface TemplateFilters {
  /** Fills in `${name}` and `${name:-default}`. A variable that is not set fails the plan. */
  template(name: string, options: DestinationSelection & TemplateOptions): void;
}

export const variablesConfigKinds = { variables: 'array', keyRing: 'object' };
