import { tarBlockBytes } from './sniff-format';
import { readTarNumber, type TarOverrides } from './tar-header';

const largestMap = 2 ** 21;

/** Where the stored parts of a sparse file belong. Tar has four ways to say so; two go on past the header. */
export class SparseMap {
  /** Offsets and lengths, in turns. */
  readonly numbers: number[] = [];
  /** Which kind of block the map goes on in. `text` counts as the entry's content. */
  continues: 'slots' | 'text' | undefined;
  private text = '';
  private count: number | undefined;

  private constructor(readonly size: number) {}

  /** Undefined for a file that is not sparse. */
  static of(flag: string, header: Buffer, overrides: TarOverrides): SparseMap | undefined {
    const size = overrides.get('GNU.sparse.realsize') ?? overrides.get('GNU.sparse.size');
    if (flag !== 'S' && size === undefined) return undefined;
    const map = new SparseMap(flag === 'S' ? readTarNumber(header, 483, 12) : Number(size));
    if (flag === 'S') map.addSlots(header, 386, 4);
    else if (overrides.get('GNU.sparse.major') === '1') map.continues = 'text';
    else for (const text of overrides.get('GNU.sparse.map')?.match(/[^,]+/g) ?? []) map.numbers.push(Number(text));
    return map;
  }

  /** A map that makes no sense ends here, and then does not fit. */
  addBlock(block: Buffer): void {
    if (this.continues === 'slots') this.addSlots(block, 0, 21);
    else this.addText(block.toString('latin1'));
    if (this.numbers.length > largestMap || this.text.length > tarBlockBytes) this.end(Number.NaN);
  }

  /** Whether its parts are in order, lie within the file, and add up to what is stored. */
  fits(storedBytes: number): boolean {
    const { numbers, size } = this;
    if (numbers.length % 2 !== 0 || ![size, ...numbers].every((n) => Number.isSafeInteger(n) && n >= 0)) return false;
    let [end, sum] = [0, 0];
    for (let at = 0; at < numbers.length; at += 2) {
      const [offset, length] = [numbers[at] as number, numbers[at + 1] as number];
      if (offset < end) return false;
      [end, sum] = [offset + length, sum + length];
    }
    return end <= size && sum === storedBytes;
  }

  /** Each hole with the stored bytes after it. The last has none. */
  *parts(): Generator<{ hole: number; stored: number }, void> {
    let end = 0;
    for (let at = 0; at < this.numbers.length; at += 2) {
      const [offset, stored] = [this.numbers[at] as number, this.numbers[at + 1] as number];
      yield { hole: offset - end, stored };
      end = offset + stored;
    }
    yield { hole: this.size - end, stored: 0 };
  }

  private addSlots(block: Buffer, start: number, count: number): void {
    const end = start + count * 24;
    for (let at = start; at < end && block[at + 12] !== 0; at += 24)
      this.numbers.push(readTarNumber(block, at, 12), readTarNumber(block, at + 12, 12));
    this.continues = block[end] ? 'slots' : undefined;
  }

  private addText(text: string): void {
    const lines = (this.text + text).split('\n');
    this.text = lines.pop() ?? '';
    for (const line of lines) {
      if (!/^\d+$/.test(line)) return void this.end(Number.NaN);
      if (this.count === undefined) this.count = Number(line);
      else this.numbers.push(Number(line));
      if (this.numbers.length === this.count * 2) return void this.end();
    }
  }

  private end(...last: number[]): void {
    this.numbers.push(...last);
    this.continues = undefined;
    this.text = '';
  }
}
