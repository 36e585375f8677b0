/** What the commands use of this folder. */
export { type IvyRepository, ivy, maven } from '../api/repositories';
export { checkSigningKey } from '../support/signatures/sign';
export type { BuildContext } from './build-context';
export { type ComponentChange, compareAssemblies, type HostTypeComparison } from './compare';
export { assemble } from './compose/assemble';
export { publish } from './publish/publish';
export type { WriteOptions, WriteResult } from './release/write-releases';
export { exportModules } from './transfer/export-modules';
export { importModules } from './transfer/import-modules';
