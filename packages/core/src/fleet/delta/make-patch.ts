import { type Edit, endEdits, Signature, writeEdit } from './block-diff';
import { type Bytes, breathe, inMemory, piecesOf } from './bytes';
import { recipeFor, writeRecipe } from './deflate-recipe';
import type { Member } from './layout';
import { inflated, type OpenedFile } from './opened-file';
import { bodyIs, digestOf, type Outlined, shifted, unpackOutline } from './outline';
import { Packer, Unpacker } from './packing';
import { withoutVersions } from './pair-objects';

/** The host that has the old file. */
export interface OldFile {
  outline(): Promise<Buffer>;
  signatures(members: readonly number[]): Promise<Buffer>;
}

interface Pair {
  readonly member: Member;
  readonly old: number | undefined;
  readonly isSame: boolean;
}

/** A patch is held in memory, and one near the size of its file is not worth the host's work. */
const mostPatchBytes = 2 ** 27;
const mostShareOfFile = 0.8;
const mostTrailerBytes = 2 ** 16;
const leastBytesCompared = 256;

async function pairsOf(members: readonly Member[], outline: readonly Outlined[]): Promise<Pair[]> {
  const by = (key: (old: Outlined) => string): Map<string, number> => new Map(outline.map((old, at) => [key(old), at]));
  const [byName, byDigest] = [by(({ name }) => name), by(({ digest }) => digest)];
  const byLineage = by(({ name }) => withoutVersions(name));
  const pairs: Pair[] = [];
  for (const member of members) {
    const digest = digestOf(member);
    const named = byName.get(member.name);
    const same = named !== undefined && outline[named]?.digest === digest ? named : byDigest.get(digest);
    const old = same ?? named ?? byLineage.get(withoutVersions(member.name));
    if (pairs.push({ member, old, isSame: same !== undefined }) % 1024 === 0) await breathe();
  }
  return pairs;
}

function newBytesIn(edits: readonly Edit[]): number {
  return edits.reduce((sum, edit) => sum + ('start' in edit ? 0 : edit.length), 0);
}

/** Returns false if the entry is better sent as it is compressed. */
async function writeInside(member: Member, content: Bytes, signature: Signature, packer: Packer): Promise<boolean> {
  const edits = [...signature.editsFor(content)];
  if (newBytesIn(edits) > content.size * mostShareOfFile) return false;
  const recipe = await recipeFor(member.body.read(0, member.body.size), content);
  if (recipe?.length !== member.body.size) return false;
  packer.number(bodyIs.editedInside);
  for (const edit of edits) writeEdit(edit, packer);
  endEdits(packer);
  writeRecipe(recipe, packer);
  return true;
}

async function writeGzip({ file, gzip }: OpenedFile, packer: Packer): Promise<boolean> {
  if (!gzip) return true;
  const compressed = file.read(gzip.headerBytes, file.size - gzip.headerBytes);
  const recipe = await recipeFor(compressed, gzip.content);
  if (!recipe || compressed.length - recipe.length > mostTrailerBytes) return false;
  packer.bytes(file.read(0, gzip.headerBytes));
  writeRecipe(recipe, packer);
  packer.bytes(compressed.subarray(recipe.length));
  return true;
}

/** What turns the host's file into `opened`, byte for byte. `undefined` if that would save too little. */
export async function makePatch(opened: OpenedFile, oldFile: OldFile): Promise<Buffer | undefined> {
  const outline = unpackOutline(await oldFile.outline());
  const pairs = await pairsOf(opened.members, outline);
  const compared = new Set(
    pairs.filter(({ member, old, isSame }) => old !== undefined && !isSame && member.body.size >= leastBytesCompared),
  );
  const signatures = new Unpacker(inMemory(await oldFile.signatures([...compared].map(({ old }) => old as number))));
  const budget = Math.min(mostPatchBytes, opened.file.size * mostShareOfFile);
  const packer = new Packer();
  packer.number(opened.gzip ? 1 : 0);
  packer.number(pairs.length);
  let last = -1;
  for (const pair of pairs) {
    const { member, old = -1, isSame } = pair;
    packer.signed(old - last);
    last = old;
    packer.bytes(shifted(member.head, outline[old]?.head, -1));
    packer.bytes(shifted(member.listing, outline[old]?.listing, -1));
    if (isSame) {
      packer.number(bodyIs.same);
      continue;
    }
    await breathe();
    const isOfContent = compared.has(pair) && signatures.number() === 1;
    const signature = compared.has(pair) ? new Signature(signatures) : undefined;
    const content = isOfContent ? inflated(member) : undefined;
    if (signature && content && (await writeInside(member, content, signature, packer))) continue;
    packer.number(bodyIs.edited);
    for (const edit of signature && !isOfContent ? signature.editsFor(member.body) : piecesOf(member.body)) {
      writeEdit(edit, packer);
      if (packer.packedSize > budget) return undefined;
    }
    endEdits(packer);
  }
  const patch = (await writeGzip(opened, packer)) ? packer.finish() : undefined;
  return patch && patch.length < budget ? patch : undefined;
}
