// The host's side of sending a difference. It is a file of the tool, which the receiver loads from the host's store.
import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyEdits, writeSignature } from './block-diff';
import { inMemory, openBytes, piecesOf } from './bytes';
import { followRecipe } from './deflate-recipe';
import type { Member } from './layout';
import { inflated, type OpenedFile, openFile } from './opened-file';
import { bodyIs, packOutline, shifted } from './outline';
import { Packer, Unpacker } from './packing';

const nothing = inMemory(Buffer.alloc(0));
const writeBytes = 2 ** 20;

function writePieces(file: string, pieces: Iterable<Buffer>): void {
  const descriptor = openSync(file, 'w', 0o600);
  try {
    let [held, size]: [Buffer[], number] = [[], 0];
    for (const piece of pieces) {
      held.push(piece);
      size += piece.length;
      if (size < writeBytes) continue;
      writeFileSync(descriptor, Buffer.concat(held));
      [held, size] = [[], 0];
    }
    writeFileSync(descriptor, Buffer.concat(held));
  } finally {
    closeSync(descriptor);
  }
}

function* patched(members: readonly Member[], patch: Unpacker): Generator<Buffer> {
  const listings: Buffer[] = [];
  for (let left = patch.number(), at = -1; left > 0; left--) {
    at += patch.signed();
    const old = members[at];
    yield shifted(patch.bytes(), old?.head, 1);
    listings.push(shifted(patch.bytes(), old?.listing, 1));
    const kind = patch.number();
    if (kind === bodyIs.same) yield* piecesOf(old?.body ?? nothing);
    else if (kind === bodyIs.edited) yield* applyEdits(old?.body ?? nothing, patch);
    else yield* followRecipe(inMemory(Buffer.concat([...applyEdits((old && inflated(old)) ?? nothing, patch)])), patch);
  }
  yield* listings;
}

function* gzipped(content: string, patch: Unpacker): Generator<Buffer> {
  const bytes = openBytes(content);
  try {
    yield patch.bytes();
    yield* followRecipe(bytes, patch);
    yield patch.bytes();
  } finally {
    bytes.window.close();
  }
}

/** A file that the host has, from which it makes another. */
export class Patcher {
  private constructor(
    private readonly old: OpenedFile,
    private readonly scratch: string,
  ) {}

  static async open(file: string, scratch: string): Promise<Patcher> {
    return new Patcher(await openFile(file, scratch), scratch);
  }

  outline(): Buffer {
    return packOutline(this.old.members);
  }

  signatures(wanted: readonly number[]): Buffer {
    const packer = new Packer();
    for (const member of wanted.map((at) => this.old.members[at] as Member)) {
      const content = inflated(member);
      packer.number(content ? 1 : 0);
      writeSignature(content ?? member.body, packer);
    }
    return packer.finish();
  }

  /** The caller checks the result's hash. */
  apply(patchFile: string, result: string): void {
    const bytes = openBytes(patchFile);
    const content = join(this.scratch, 'content');
    try {
      const patch = new Unpacker(bytes);
      const isGzip = patch.number() === 1;
      writePieces(isGzip ? content : result, patched(this.old.members, patch));
      if (isGzip) writePieces(result, gzipped(content, patch));
    } finally {
      bytes.window.close();
      rmSync(content, { force: true });
    }
  }

  close(): void {
    this.old.close();
  }
}
