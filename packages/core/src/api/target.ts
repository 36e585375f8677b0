/** Which parts of a component belong on this host. They default to the host type's. */
export interface TargetFlags {
  readonly includeLocal: boolean;
  readonly includeShare: boolean;
  readonly includeCartridges: boolean;
  readonly includeJavadoc: boolean;
}

export interface TargetOptions extends Partial<TargetFlags> {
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
  readonly platform: string;
  readonly instanceId: string | undefined;
  readonly javaHome: string | undefined;
  /** An absolute path beneath `localDirectory`. */
  local(...segments: string[]): string;
  /** An absolute path beneath `shareDirectory`. */
  share(...segments: string[]): string;
}
