import type { Assembly } from '../api/modules';
import type { PublishedModule } from '../repository/module-source';
import { describeAssembly } from './describe-module';
import { ModuleLoader } from './module-loader';
import type { RepositoryRequest } from './resolution';

export interface OpenedModule extends PublishedModule {
  /** With all its artifacts. A module that is no assembly declares no host types. */
  readonly module: Assembly;
  close(): Promise<void>;
}

/** One module, without its dependencies and regardless of the lock. */
export async function openModule(notation: string, request: RepositoryRequest): Promise<OpenedModule> {
  const loader = await ModuleLoader.open(request);
  try {
    const published = await loader.require(notation);
    return { ...published, module: describeAssembly(published.descriptor, []), close: () => loader.close() };
  } catch (error) {
    await loader.close();
    throw error;
  }
}
