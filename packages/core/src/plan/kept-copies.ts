import { type Displaced, readDisplaced } from '../state/displaced';
import type { HistoryEntry } from '../state/history';
import type { StateLocation } from '../state/index-file';
import { MergeBases } from '../state/merge-bases';
import type { Index } from '../state/records';
import { lstatIfPresent } from '../support/files';
import { type ContentSource, readSource } from '../workers/content-source';
import { pumpFile } from '../workers/transfer-job';

/** The file as a source, if it holds this content. */
export function checkedSource(file: string, content: string): ContentSource | undefined {
  try {
    const stats = lstatIfPresent(file);
    return stats?.isFile() && pumpFile(file) === content ? { file, size: stats.size } : undefined;
  } catch {
    // One that cannot be read is as good as lost.
    return undefined;
  }
}

/** Finds bytes by their hash, wherever a whole copy is: in the history, among the merge bases, or in the target. */
export class KeptCopies {
  private readonly bases: MergeBases;
  private readonly filesByHash = new Map<string, string[]>();
  private readonly unhashedByPath = new Map<string, string>();
  private readonly found = new Map<string, ContentSource | undefined>();
  /** The places that are looked at only when the runs being undone do not have a copy. */
  private addOtherPlaces: (() => void) | undefined;

  constructor(location: StateLocation, runs: readonly Displaced[], others: readonly HistoryEntry[], index: Index) {
    this.bases = new MergeBases(location.stateDirectory);
    for (const run of runs) this.addRun(run);
    this.addOtherPlaces = () => {
      for (const [path, { type, content }] of index.records) if (type === 'file') this.add(content, path);
      for (const { directory } of others) {
        try {
          this.addRun(readDisplaced(directory, location.installationDirectory));
        } catch {
          // The way back does not lead through this entry.
        }
      }
    };
  }

  sourceOf(content: string): ContentSource | undefined {
    if (!this.found.has(content)) this.found.set(content, this.search(content));
    return this.found.get(content);
  }

  /** An unknown file was purged unread, so there is no hash to hold it to. */
  unhashedAt(path: string): ContentSource | undefined {
    const file = this.unhashedByPath.get(path);
    const stats = file === undefined ? undefined : lstatIfPresent(file);
    return file !== undefined && stats?.isFile() ? { file, size: stats.size } : undefined;
  }

  bytesOf(content: string | undefined): Uint8Array | undefined {
    const source = content === undefined ? undefined : this.sourceOf(content);
    return source && readSource(source);
  }

  private search(content: string): ContentSource | undefined {
    for (const file of this.filesByHash.get(content)?.splice(0) ?? []) {
      const source = checkedSource(file, content);
      if (source) return source;
    }
    const bytes = this.bases.read(content);
    if (bytes) return { bytes };
    if (!this.addOtherPlaces) return undefined;
    this.addOtherPlaces();
    this.addOtherPlaces = undefined;
    return this.search(content);
  }

  private addRun({ paths, fileOf }: Displaced): void {
    for (const { path, action, was } of paths) {
      const file = action && was?.type === 'file' ? fileOf(path) : undefined;
      if (file && was?.content) this.add(was.content, file);
      else if (file && !this.unhashedByPath.has(path)) this.unhashedByPath.set(path, file);
    }
  }

  private add(content: string, file: string): void {
    const files = this.filesByHash.get(content);
    if (files) files.push(file);
    else this.filesByHash.set(content, [file]);
  }
}
