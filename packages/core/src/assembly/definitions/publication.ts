import type { Selection } from '../../api/selection';

/** What the command line says to a `publish.config.ts` or an `assembly.config.ts`. */
export interface DefinitionContext {
  /** From `-P name=value`. */
  readonly properties: Readonly<Record<string, string | undefined>>;
}

export type Definition<Config> = Config | ((context: DefinitionContext) => Config | Promise<Config>);

export interface ArtifactDefinition extends Selection {
  /** Such as `local`, `share`, `cartridge` or `jar`. */
  readonly type: string;
  /** A file, which is published as it is, or a folder, which becomes a zip. */
  readonly from: string;
  /** Default: the file's name, or `<module>-<type>` for a folder. */
  readonly name?: string;
  /** Default: the file's extension; for a folder `jar` if that is the type, else `zip`. */
  readonly ext?: string;
  /** Tells variants apart, as `linux.x86_64` does. */
  readonly classifier?: string;
  /** The directory within the zip that gets the folder's content. */
  readonly into?: string;
}

/** `org:name:revision`, with `:classifier` and `@ext` to pick one artifact. */
export type DependencyDefinition =
  | string
  | {
      /** `org:name:revision`. The revision may be dynamic. */
      readonly module: string;
      /** `false` takes it without its own dependencies. */
      readonly transitive?: boolean;
    };

/** What components and assemblies have in common. Relative paths start at the file's folder. */
export interface ReleaseDefinition {
  /** Default: `integration` for a `-SNAPSHOT`, else `release`. */
  readonly status?: 'integration' | 'milestone' | 'release';
  /** The files and folders to publish. */
  readonly artifacts?: readonly ArtifactDefinition[];
  /** Default: `./deploy.config.ts`, and `./deploy.gradle` or `./deployment/deploy.gradle`, if they exist. */
  readonly script?: string | false;
  /** Ant patterns, from the script's folder, for files that it reads by a computed path. */
  readonly scriptFiles?: readonly string[];
  /** For the descriptor's `info`. */
  readonly extraAttributes?: Readonly<Record<string, string>>;
}

export interface PublicationConfig extends ReleaseDefinition {
  /** `org:name:revision`. A member of a set may do without: it gets the set's, with its folder's name. */
  readonly id?: string;
  /** A member of a set may name another by its name alone. */
  readonly dependencies?: readonly DependencyDefinition[];
  /** Folders that each hold a `publish.config.ts`. They are published first, and this module is their set. */
  readonly components?: readonly string[];
}

/** The default export of a `publish.config.ts`. */
export function definePublication(config: Definition<PublicationConfig>): Definition<PublicationConfig> {
  return config;
}
