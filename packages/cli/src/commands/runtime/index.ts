import type { CommandSpec } from '../../command';

export const runtimeCommands: readonly CommandSpec[] = [];
