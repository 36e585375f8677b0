import type { Limits } from '../api/limits';
import type { ZipInMemory, ZipRecord } from '../archive/zip-in-memory';
import { archiveSeparator, type InnerSelection } from '../formats/inner-paths';
import type { Declaration, FilterSpec } from '../model/declarations';
import { scriptError } from '../scripts/script-location';
import { StowlineError } from '../support/error';
import type { Reporter } from '../support/reporter';
import { secretLinesOf } from '../support/secrets/lines';

export type Filter = Declaration & FilterSpec;

/** A filter's turn at a file: on the file itself, or with `inner`, on what is inside it. */
export interface Turn {
  readonly filter: Filter;
  readonly inner?: InnerSelection;
}

export interface Filtered {
  readonly bytes: Uint8Array;
  /** What filters said of the secrets that they inserted. */
  readonly marks: (string | undefined)[];
}

export function checkFilteredSize(path: string, size: number, limits: Limits): void {
  if (size <= limits.filteredFileBytes) return;
  throw new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message: `${path} matches a filter and has ${size} bytes; the limit is ${limits.filteredFileBytes}.`,
    hint: "Exclude it from the filter, or raise 'limits.filteredFileBytes' in the config.",
  });
}

/** The filters' work on one deployed file, and on the files inside it. A path is given as the list of its parts. */
export class FilterRun {
  /** The files inside it that filters selected, each with whether one changed it. */
  readonly innerFiles = new Map<string, boolean>();
  /** Those that selected a file. */
  readonly used = new Set<Filter>();

  constructor(
    private readonly project: string,
    private readonly limits: Limits,
    private readonly reporter: Reporter,
  ) {}

  async run(parts: readonly string[], original: Uint8Array, turns: readonly Turn[]): Promise<Filtered> {
    const marks: Filtered['marks'] = [];
    let bytes = original;
    for (let at = 0; at < turns.length; ) {
      const { filter, inner } = turns[at] as Turn;
      // An archive is written once for all the filters that reach into it in a row.
      const following = inner ? turns.findIndex((turn, index) => index > at && !turn.inner) : at + 1;
      const end = following < 0 ? turns.length : following;
      bytes = await (inner
        ? this.inside(parts, bytes, turns.slice(at, end), marks)
        : this.apply(filter, parts, bytes, marks));
      at = end;
    }
    return { bytes, marks };
  }

  private async apply(
    filter: Filter,
    parts: readonly string[],
    bytes: Uint8Array,
    marks: Filtered['marks'],
  ): Promise<Uint8Array> {
    const path = parts.join(archiveSeparator);
    const { project, limits, reporter } = this;
    const { name, declared, filter: edit } = filter;
    this.used.add(filter);
    try {
      const markSecret = (text?: string): void => void marks.push(text);
      const result = await edit({
        path,
        project,
        bytes,
        limits,
        markSecret,
        warn: (message) => reporter.warn(message),
      });
      if (result !== undefined && !ArrayBuffer.isView(result))
        throw new Error('it must return bytes or undefined. For text, use textFilter().');
      return result ?? bytes;
    } catch (error) {
      throw scriptError(error, declared(), `The filter '${name}' on ${path}`);
    }
  }

  private async inside(
    parts: readonly string[],
    bytes: Uint8Array,
    turns: readonly Turn[],
    marks: Filtered['marks'],
  ): Promise<Uint8Array> {
    const path = parts.join(archiveSeparator);
    const zip = (await import('../archive/zip-in-memory')).ZipInMemory.open(bytes, path);
    if (!zip) {
      if (!turns.some(({ inner }) => inner?.names(parts))) return bytes;
      const hint =
        'Filters reach into zip, jar, war and ear files. To filter what another archive holds, unpack it with archive().';
      throw new StowlineError({
        code: 'ARCHIVE_UNSUPPORTED',
        message: `${path} is no zip, so no filter can reach into it.`,
        hint,
        location: turns[0]?.filter.declared(),
      });
    }
    const changed = new Map<ZipRecord, Uint8Array>();
    let heldBytes = 0;
    for (const record of zip.records) {
      const innerParts = [...parts, record.name];
      const own = turns.flatMap((turn): Turn[] => [
        ...(turn.inner?.selects(innerParts) ? [{ filter: turn.filter }] : []),
        ...(turn.inner?.enters(innerParts) ? [turn] : []),
      ]);
      if (!record.isFile || own.length === 0) continue;
      const before = this.read(zip, record, path);
      const result = await this.run(innerParts, before, own);
      const isChanged = Buffer.compare(result.bytes, before) !== 0;
      if (isChanged) {
        changed.set(record, result.bytes);
        // Each may be within the limit, but they are all held until the archive is written.
        heldBytes += result.bytes.length;
        checkFilteredSize(`${path}${archiveSeparator}**`, heldBytes, this.limits);
      }
      // Once it is packed, no search finds a secret.
      if ((isChanged || result.marks.length > 0) && secretLinesOf(result.bytes, before, result.marks))
        marks.push(undefined);
      const innerPath = innerParts.join(archiveSeparator);
      if (own.some(({ inner }) => !inner))
        this.innerFiles.set(innerPath, isChanged || this.innerFiles.get(innerPath) === true);
    }
    if (changed.size === 0) return bytes;
    const { signedEntries } = await import('../archive/signed-entries');
    const isSigned = signedEntries(zip.records, (record) => this.read(zip, record, path));
    const signed = [...changed.keys()].find(({ name }) => isSigned(name));
    if (!signed) return zip.with(changed);
    throw new StowlineError({
      code: 'ARCHIVE_SIGNED',
      message: `${path}${archiveSeparator}${signed.name} is signed, and Java would refuse it once a filter has changed it.`,
      hint: 'Deploy an unsigned archive, or give the setting to the application in a file outside the archive.',
      location: turns[0]?.filter.declared(),
    });
  }

  private read(zip: ZipInMemory, record: ZipRecord, archive: string): Buffer {
    checkFilteredSize(archive + archiveSeparator + record.name, record.size, this.limits);
    return zip.read(record);
  }
}
