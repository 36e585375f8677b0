/** What the commands use of this folder. */
export type { ModuleId } from '../api/modules';
export { pruneCache } from '../repository/cache/prune-cache';
export { formatId, moduleKey } from '../repository/module-id';
export { lockDeployment } from './lock-deployment';
export type { DependencyEdge, RepositoryRequest, Resolution, ResolvedModule, ResolveRequest } from './resolution';
export { resolveDeployment } from './resolve-deployment';
export { modulesOf } from './resolve-modules';
