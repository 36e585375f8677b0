import type { CommandSpec } from '../../command';

export const assemblyCommands: readonly CommandSpec[] = [];
