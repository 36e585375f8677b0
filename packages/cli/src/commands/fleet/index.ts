import type { CommandSpec } from '../../command';

export const fleetCommands: readonly CommandSpec[] = [];
