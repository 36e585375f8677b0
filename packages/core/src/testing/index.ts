/** The harness that Stowline's own scenarios use, for authors of components and plugins. It needs no test framework. */
export type { FileSpec, Files } from './files';
export { type CommandResult, createSandbox, type Sandbox, type SandboxOptions } from './sandbox';
