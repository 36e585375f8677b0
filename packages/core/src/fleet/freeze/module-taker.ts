import { basename } from 'node:path';
import type { Artifact } from '../../api/modules';
import { artifactKey, formatId } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import { RecordedSources } from '../../resolve/recorded-sources';
import type { Resolution, ResolveRequest } from '../../resolve/resolution';
import { resolveWithSettings } from '../../resolve/resolve-modules';
import type { FrozenModule, Manifest } from '../release/manifest';
import type { ModulePool } from './module-pool';
import type { ObjectTable } from './object-table';

interface Taken {
  readonly published: PublishedModule;
  readonly artifacts: Map<string, string>;
}

/** The modules of one release: all that its resolutions read, with the artifacts that were fetched through them. */
export class ModuleTaker {
  /** The downloads and classpaths of file sets. */
  readonly sources = new RecordedSources();
  private readonly selectors = new Map<string, string>();
  private readonly modules = new Map<string, Taken>();

  constructor(
    private readonly pool: ModulePool,
    private readonly objects: ObjectTable,
  ) {}

  async resolve(request: ResolveRequest): Promise<Resolution> {
    const loader = (await this.pool.loaderFor(request)).branch((...fetched) => this.takeArtifact(...fetched));
    const resolution = await resolveWithSettings(request, loader);
    this.takeConsulted(loader.consulted);
    return { ...resolution, remote: this.sources.through(this.pool.remoteFor(request)) };
  }

  /** Sorted, so that the order in which downloads end makes no other release. */
  freeze(): Pick<Manifest, 'selectors' | 'modules' | 'downloads'> {
    this.takeConsulted(this.sources.consulted);
    for (const { published, artifact, file } of this.sources.artifacts) this.takeArtifact(published, artifact, file);
    const downloads = [...this.sources.downloads].map(([key, { path }]): [string, string] => [
      key,
      this.objects.add(path, basename(path)),
    ]);
    const sorted = <Value>(entries: Iterable<[string, Value]>): Record<string, Value> =>
      Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));
    const frozen = ({ published: { descriptor, documents }, artifacts }: Taken): FrozenModule => ({
      descriptor: {
        ...descriptor,
        warnings: undefined,
        dependencies: descriptor.dependencies.map((entry) => ({ ...entry, mapping: [...entry.mapping] })),
      },
      document: documents[0] && this.objects.add(documents[0].file, `${descriptor.id.name}.xml`),
      artifacts: sorted(artifacts),
    });
    return {
      selectors: sorted(this.selectors),
      modules: sorted([...this.modules].map(([id, taken]) => [id, frozen(taken)])),
      ...(downloads.length > 0 && { downloads: sorted(downloads) }),
    };
  }

  private takeConsulted(consulted: Iterable<[string, PublishedModule]>): void {
    for (const [asked, published] of consulted) {
      const { id } = this.take(published).published.descriptor;
      if (asked !== formatId(id)) this.selectors.set(asked, id.revision);
    }
  }

  private takeArtifact(published: PublishedModule, artifact: Artifact, file: string): void {
    const { name, classifier, ext } = artifact;
    const label = `${[...new Set([published.descriptor.id.name, name, classifier || name])].join('-')}.${ext}`;
    this.take(published).artifacts.set(artifactKey(artifact), this.objects.add(file, label));
  }

  private take(published: PublishedModule): Taken {
    const id = formatId(published.descriptor.id);
    const taken = this.modules.get(id) ?? { published, artifacts: new Map() };
    this.modules.set(id, taken);
    return taken;
  }
}
