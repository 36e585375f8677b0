import type { CommandSpec } from '../../command';

export const authoringCommands: readonly CommandSpec[] = [];
