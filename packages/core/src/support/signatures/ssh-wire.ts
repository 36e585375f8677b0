/** Reads the fields of SSH's binary encoding (RFC 4251), and throws where one is cut short. */
export class WireReader {
  private readonly data: Buffer;
  private position = 0;

  constructor(data: Buffer) {
    this.data = data;
  }

  get atEnd(): boolean {
    return this.position === this.data.length;
  }

  /** All that was read so far. */
  get consumed(): Buffer {
    return this.data.subarray(0, this.position);
  }

  take(length: number): Buffer {
    if (this.position + length > this.data.length) throw new Error('it is cut short');
    this.position += length;
    return this.data.subarray(this.position - length, this.position);
  }

  uint32(): number {
    return this.take(4).readUInt32BE();
  }

  uint64(): number {
    return Number(this.take(8).readBigUInt64BE());
  }

  bytes(): Buffer {
    return this.take(this.uint32());
  }

  text(): string {
    return this.bytes().toString();
  }

  /** A positive integer, without the zero that keeps its sign. */
  magnitude(): Buffer {
    const bytes = this.bytes();
    if ((bytes[0] ?? 0) > 127) throw new Error('it holds a negative number');
    return bytes[0] === 0 ? bytes.subarray(1) : bytes;
  }

  end(): void {
    if (!this.atEnd) throw new Error('other data follows it');
  }
}

/** Each field with its length before it. */
export function wireFields(...fields: readonly (Buffer | string)[]): Buffer {
  return Buffer.concat(
    fields.flatMap((field) => {
      const length = Buffer.alloc(4);
      length.writeUInt32BE(Buffer.byteLength(field));
      return [length, Buffer.from(field)];
    }),
  );
}
