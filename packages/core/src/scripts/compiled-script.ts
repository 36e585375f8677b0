export interface ScriptImport {
  readonly specifier: string;
  readonly line: number;
  /** An `import` statement, as opposed to a call that the script may never reach. */
  readonly isStatic: boolean;
}

export interface CompiledScript {
  readonly code: string;
  /** What it needs before it runs. */
  readonly imports: readonly ScriptImport[];
  /** The targets of `import()` that are spelled out. They are loaded when they are reached. */
  readonly later: readonly string[];
}
