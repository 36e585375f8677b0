export interface ScriptImport {
  readonly specifier: string;
  readonly line: number;
  /** An `import` statement, as opposed to a call that the script may never reach. */
  readonly isStatic: boolean;
}

export interface CompiledScript {
  readonly code: string;
  /** What it needs before it runs. The targets of `import()` are loaded when they are reached. */
  readonly imports: readonly ScriptImport[];
}
