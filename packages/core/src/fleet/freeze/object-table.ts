import type { FileDigests } from '../../repository/file-digests';
import { sha256 } from '../../support/hash';
import type { ObjectSource } from '../release/assemble-release';

/** Names bytes by their SHA-256, and knows where to find them again. */
export class ObjectTable {
  private readonly sources = new Map<string, ObjectSource>();
  /** A file is hashed once, so that all hosts of a rollout are promised the same bytes. */
  private readonly hashed = new Map<string, string>();

  constructor(private readonly digests: FileDigests) {}

  add(source: ObjectSource, label?: string): string {
    const digest = typeof source === 'string' ? this.digestOf(source) : sha256(source);
    const name = label === undefined ? digest : `${digest}-${label.replace(/[^\w.+-]/g, '_').slice(-100)}`;
    this.sources.set(name, source);
    return name;
  }

  sourceOf(name: string): ObjectSource {
    return this.sources.get(name) as ObjectSource;
  }

  private digestOf(file: string): string {
    const digest = this.hashed.get(file) ?? this.digests.of(file, 'sha256');
    this.hashed.set(file, digest);
    return digest;
  }
}
