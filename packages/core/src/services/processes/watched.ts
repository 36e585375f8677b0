import type { Executable } from './executable';

/** Executables that must go on running. One that its manager has started again has crashed, though it answers. */
export class Watched {
  private readonly instances = new Map<Executable, string | undefined>();

  constructor(readonly executables: readonly Executable[]) {}

  /** A status command is the user's, and may be slow, so it is run only when `isThorough`. */
  async findEnded(isThorough: boolean): Promise<{ executable: Executable; cause: string } | undefined> {
    for (const executable of this.executables) {
      if (!isThorough && executable.spec.kind === 'scripted') continue;
      const { state, instance, detail } = await executable.observe();
      if (state !== 'running')
        return { executable, cause: `${executable.path} is not running${detail ? ` (${detail})` : ''}.` };
      if (this.instances.has(executable) && this.instances.get(executable) !== instance)
        return { executable, cause: `${executable.path} has ended, and was started again.` };
      this.instances.set(executable, instance);
    }
    return undefined;
  }
}
