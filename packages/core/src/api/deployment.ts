import type { Declarations } from './declarations';
import type { Filters } from './filters';
import type { ModificationHandler } from './modification';
import type { ResourceType } from './resource-type';
import type { RuntimeDeclarations } from './runtime';
import type { DestinationSelection, PathPredicate, Selection } from './selection';
import type { Source } from './sources';
import type { Target } from './target';

/** `0o750` or `'rwxr-x---'`. */
export type Mode = number | string;

export type GeneratedContent = string | Uint8Array | (() => string | Uint8Array | Promise<string | Uint8Array>);

export interface Placement {
  /** Beneath `into`. */
  readonly path?: string;
  /** The entry's mode, such as `0o750` or `'rwxr-x---'`. */
  readonly mode?: Mode;
  /** For the directories between `into` and the entry. */
  readonly directoryMode?: Mode;
}

export interface FileSetOptions extends Selection {
  /** A file or folder relative to the script, or `archive(…)`, `download(…)` and their like. */
  readonly from?: Source | readonly Source[];
  /** Generated files, by their path beneath `into`. */
  readonly content?: Readonly<Record<string, GeneratedContent>>;
  /** Relative to `target.localDirectory`, which is also the default. */
  readonly into?: string;
  /** New paths for old ones, after `include` and `exclude`. A path with no answer keeps its name. */
  readonly rename?: Readonly<Record<string, string>> | ((path: string) => string | undefined);
  /** Decides on each selected entry, after `rename`. `null` leaves it out, and `undefined` as it is. */
  readonly place?: (path: string, type: 'file' | 'directory' | 'link') => Placement | null | undefined;
  /** The mode of its files. */
  readonly mode?: Mode;
  /** The user, by name or number, of its files and of the directories that are made for them from `into` down. */
  readonly owner?: string | number;
  /** Their group, by name or number. */
  readonly group?: string | number;
  /** Wins over other file sets at the same path: for overlays and fixes. */
  readonly replaces?: boolean;
  /** Among file sets that replace, this one wins over those of these projects, such as `':fix1'`. */
  readonly winsOver?: readonly string[];
  /** Gives way to any other file set at the same path: for a file that filters need, whether it is shipped or not. */
  readonly fallback?: boolean;
  /** Deploys what the links in a source folder point to, in place of the links. */
  readonly followLinks?: boolean;
  /** `false` deploys the bytes as they are, whichever filters match. */
  readonly filtered?: boolean;
  /** Shown in plans, history and reports, as a module's revision is. */
  readonly version?: string;
  /** Its sources may yield no file. Without this, that warns. */
  readonly optional?: boolean;
  /** Its files default to mode 0600 and diffs do not show them. */
  readonly secret?: boolean;
  /**
   * For content that differs on every run, such as a date. The files are written again only when this text changes
   * or the run changes something else.
   */
  readonly refreshKey?: string;
}

export interface FileSet {
  /** As it was declared. */
  readonly name: string;
  /** Absolute. */
  readonly into: string;
  /** Adds sources. */
  from(...sources: Source[]): FileSet;
  /** Adds patterns for the paths to take. */
  include(...patterns: (string | PathPredicate)[]): FileSet;
  /** Adds patterns for the paths to leave out. */
  exclude(...patterns: (string | PathPredicate)[]): FileSet;
  /** Replaces these options. */
  set(options: FileSetOptions): FileSet;
}

export interface FileSets extends Declarations {
  /** Also makes the task `deploy<Name>Files`. */
  add(name: string, options: FileSetOptions): FileSet;
  /** A file set that was declared earlier, to change it. */
  get(name: string): FileSet;
}

export interface Directories extends Declarations {
  /** Declares a directory that exists even when it is empty. */
  add(
    name: string,
    options: {
      /** Relative to `target.localDirectory`, or absolute. */
      readonly path: string;
      /** Such as `0o750` or `'rwxr-x---'`. */
      readonly mode?: Mode;
      /** All beneath it goes live by one rename of a link, and back the same way. The previous tree stays beside it. */
      readonly atomic?: boolean;
    },
  ): void;
}

export interface Links extends Declarations {
  /** `target` is stored as written. */
  add(
    name: string,
    options: {
      /** Where the link is: relative to `target.localDirectory`, or absolute. */
      readonly path: string;
      /** What it points to. It is stored as written. */
      readonly target: string;
    },
  ): void;
}

export interface Permissions extends Declarations {
  /** Covers the path and what is deployed beneath it. For each of mode, owner and group, the longest matching path wins. */
  add(
    name: string,
    options: {
      /** Covers what is deployed at and beneath it. The longest path wins. */
      readonly path: string;
      /** May be left out where an owner or a group is given. */
      readonly mode?: Mode;
      /** A user's name or number. Giving files to another user takes root. */
      readonly owner?: string | number;
      /** A group's name or number. */
      readonly group?: string | number;
    },
  ): void;
}

export interface HandlerOptions extends DestinationSelection {
  /** One of the config's `modificationPriorities`. Default: `'default'`. */
  readonly priority?: string;
  /**
   * Where backups and the new version of a conflict go. Default: `'state'` in a folder named `*.d`, `cron.*` or
   * `*-enabled`, whose every file is loaded, and else `'beside'`.
   */
  readonly sideFiles?: 'beside' | 'state';
  /** For files that the application changes or deletes: `listing --check` passes over them. */
  readonly ignoreDrift?: boolean;
  /** What it matches stays when nothing wants it any more, edited or not, and is not purged. */
  readonly keepOnUndeploy?: boolean;
}

export interface ModificationHandlers extends Declarations {
  /** `handler` is a function, or the name of one that a plugin brings. */
  add(
    name: string,
    options: HandlerOptions & {
      /** A function that decides, or the name of a plugin's handler. */
      readonly handler: ModificationHandler | string;
    },
  ): void;
  /** Replaces a local edit. The history keeps it for `deploy restore`. */
  overwrite(name: string, options?: HandlerOptions): void;
  /** Leaves an edited file as it is, without the release's changes. */
  keep(name: string, options?: HandlerOptions): void;
  /** Fails the run on a local edit, before anything changes. */
  abort(name: string, options?: HandlerOptions): void;
  /** Copies an edited file aside, and then replaces it. */
  backup(
    name: string,
    options?: HandlerOptions & {
      /** Added to the name of the copy. Default: `-backup`. */
      readonly suffix?: string;
    },
  ): void;
  /** Combines a local edit with the release's changes. */
  merge(name: string, options?: HandlerOptions): void;
}

export interface ResourceOptions<Spec> {
  /** From `defineResourceType`. */
  readonly type: ResourceType<Spec>;
  /** Identifies it among its type. Default: `<project path>:<name>`. */
  readonly path?: string;
  /** All that making and removing it takes. It is stored as JSON, so it may hold no secret. */
  readonly spec: Spec;
  /** The task that deploys it. Default: `deployResources`. */
  readonly task?: string;
}

export interface Resources extends Declarations {
  /** Declares something other than a file that is checked for drift, removed and rolled back. */
  add<Spec>(name: string, options: ResourceOptions<Spec>): void;
}

/** What one project deploys. Its methods only register; nothing is written until the plan is applied. */
export interface Deployment extends RuntimeDeclarations {
  /** The directories that are deployed to, as absolute paths. */
  readonly target: Target;
  /** The folder of the script whose block is running: relative sources start here. */
  readonly scriptDirectory: string;
  /** What is copied, unpacked or generated. */
  readonly files: FileSets;
  /** Directories that exist even when empty, or that switch at once. */
  readonly directories: Directories;
  /** Symbolic links. */
  readonly links: Links;
  /** Modes and owners. */
  readonly permissions: Permissions;
  /** Changes to files on their way to the target. */
  readonly filters: Filters;
  /** What becomes of files that were edited on the host. */
  readonly modification: ModificationHandlers;
  /** Things of a plugin's type. */
  readonly resources: Resources;
}
