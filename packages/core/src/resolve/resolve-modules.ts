import { RepositoryChain } from '../repository/repository-chain';
import { ModuleLoader } from './module-loader';
import type { Resolution, ResolveRequest } from './resolution';
import { resolveHost } from './resolve-host';

export async function resolveModules(request: ResolveRequest): Promise<Resolution> {
  const loader = new ModuleLoader(await RepositoryChain.open(request.repositories, request), request);
  try {
    return await resolveHost(request, loader);
  } catch (error) {
    await loader.close();
    throw error;
  }
}
