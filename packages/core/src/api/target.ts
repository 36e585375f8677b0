/** Which parts of a component belong on this host. They default to the host type's. */
export interface TargetFlags {
  /** Whether this host gets the files of the local directory. */
  readonly includeLocal: boolean;
  /** Whether this host writes the files that hosts share. */
  readonly includeShare: boolean;
  /** Whether this host gets Intershop's cartridges. */
  readonly includeCartridges: boolean;
  /** Whether this host gets the cartridges' Javadoc. */
  readonly includeJavadoc: boolean;
}

export interface TargetOptions extends Partial<TargetFlags> {
  /** Where this host's files go. A relative path starts at the config's folder, or at `--installation`. */
  readonly localDirectory: string;
  /** Default: `localDirectory`. */
  readonly shareDirectory?: string;
  /** Selects artifacts by classifier. Default: this machine's, such as `linux.x86_64`. */
  readonly platform?: string;
  /** Tells installations on one host apart. */
  readonly instanceId?: string;
  /** Default: `$JAVA_HOME`. */
  readonly javaHome?: string;
}

export interface Target extends TargetFlags {
  /** Absolute. */
  readonly localDirectory: string;
  /** Absolute. */
  readonly shareDirectory: string;
  /** Such as `linux.x86_64`. It selects artifacts by classifier. */
  readonly platform: string;
  /** Tells installations on one host apart. */
  readonly instanceId: string | undefined;
  /** The config's, or else `$JAVA_HOME`. */
  readonly javaHome: string | undefined;
  /** An absolute path beneath `localDirectory`. */
  local(...segments: string[]): string;
  /** An absolute path beneath `shareDirectory`. */
  share(...segments: string[]): string;
}
