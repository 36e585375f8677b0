import type { CommandSpec } from '../../command';

export const variablesCommands: readonly CommandSpec[] = [];
