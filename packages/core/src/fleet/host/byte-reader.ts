import { decodeRequest, lengthBytes, type Request } from './protocol';

/** Reads exact numbers of bytes from a stream of chunks. */
export class ByteReader {
  bytesRead = 0;
  private readonly chunks: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(input: AsyncIterable<Buffer>) {
    this.chunks = input[Symbol.asyncIterator]();
  }

  /** False if the input ends first. */
  async pass(size: number, use: (bytes: Buffer) => void): Promise<boolean> {
    for (let left = size; left > 0; ) {
      if (this.rest.length === 0) {
        const next = await this.chunks.next();
        if (next.done) return false;
        this.rest = next.value;
        this.bytesRead += next.value.length;
      }
      const part = this.rest.subarray(0, left);
      this.rest = this.rest.subarray(part.length);
      left -= part.length;
      use(part);
    }
    return true;
  }

  /** `undefined` at the end of the input, also in the middle of a frame. */
  async request(): Promise<Request | undefined> {
    const length = await this.read(lengthBytes);
    const body = length && (await this.read(length.readUInt32BE()));
    return body && decodeRequest(body);
  }

  private async read(size: number): Promise<Buffer | undefined> {
    const parts: Buffer[] = [];
    return (await this.pass(size, (part) => parts.push(part))) ? Buffer.concat(parts) : undefined;
  }
}
