import type { Artifact } from '../api/modules';
import { downloadKey } from '../repository/http/download-location';
import { publicUrl } from '../repository/location';
import type { PublishedModule } from '../repository/module-source';
import { StowlineError } from '../support/error';
import type { Download, Downloaded } from './downloads';
import type { ModuleLoader } from './module-loader';
import type { RemoteSources } from './remote-sources';

export interface RecordedArtifact {
  readonly published: PublishedModule;
  readonly artifact: Artifact;
  readonly file: string;
}

/** Notes all that file sets fetch, for a lock or a release. */
export class RecordedSources {
  /** By their keys. */
  readonly downloads = new Map<string, Downloaded>();
  /** As the scripts gave them, with their credentials. */
  readonly asked: Download[] = [];
  readonly artifacts: RecordedArtifact[] = [];
  readonly loaders: ModuleLoader[] = [];

  /** Each `org:name:selector` that was asked for, with its module. */
  get consulted(): [string, PublishedModule][] {
    return this.loaders.flatMap(({ consulted }) => [...consulted]);
  }

  through(remote: RemoteSources): RemoteSources {
    return {
      download: async (download) => this.note(download, await remote.download(download)),
      modules: async () => {
        const loader = (await remote.modules()).branch((published, artifact, file) => {
          this.artifacts.push({ published, artifact, file });
        });
        this.loaders.push(loader);
        return loader;
      },
    };
  }

  private note(download: Download, file: Downloaded): Downloaded {
    const url = new URL(download.url);
    const key = downloadKey(url);
    if ((this.downloads.get(key) ?? file).sha256 !== file.sha256) {
      const message = `${publicUrl(url)} stands for two files, as its scripts name different hashes or it has just changed.`;
      throw new StowlineError({ code: 'CHECKSUM_MISMATCH', message, hint: "Give it the same 'sha256' everywhere." });
    }
    this.asked.push(download);
    this.downloads.set(key, file);
    return file;
  }
}
