import { toolBuild } from '../../support/version';
import type { RepositoryContext } from '../context';
import type { Dependency, Descriptor } from '../descriptor';
import { MemoFile, memoPath } from '../memo-file';

interface StoredDescriptor extends Omit<Descriptor, 'dependencies'> {
  readonly dependencies: readonly (Omit<Dependency, 'mapping'> & { mapping: [string, readonly string[]][] })[];
}

/** Finished descriptors by the SHA-256 of their file. Every run needs them all, and most runs find them unchanged. */
export class DescriptorMemo {
  private readonly memo: MemoFile<StoredDescriptor>;

  constructor(context: RepositoryContext) {
    this.memo = new MemoFile(memoPath(context, `descriptors-${toolBuild}-${context.limits.xmlDepth}`));
  }

  get(sha256: string): Descriptor | undefined {
    const stored = this.memo.get(sha256);
    return (
      stored && {
        ...stored,
        dependencies: stored.dependencies.map((entry) => ({ ...entry, mapping: new Map(entry.mapping) })),
      }
    );
  }

  /** Only for a descriptor that depends on nothing but its own bytes. */
  set(sha256: string, descriptor: Descriptor): void {
    const dependencies = descriptor.dependencies.map((entry) => ({ ...entry, mapping: [...entry.mapping] }));
    this.memo.set(sha256, { ...descriptor, dependencies });
  }

  save(): void {
    this.memo.save();
  }
}
