/** The records of a state file, still as bytes. They are in shared memory, so a worker gets them without a copy. */
export interface StateLines {
  readonly memory: SharedArrayBuffer;
  /** Where each line starts, and last where the final one ends. */
  readonly bounds: readonly number[];
  /** The SHA-256 that ends the file. */
  readonly checksum: string;
}

export function lineCount({ bounds }: StateLines): number {
  return bounds.length - 1;
}

export function lineBytes({ memory, bounds }: StateLines, line: number): Buffer {
  const start = bounds[line] as number;
  return Buffer.from(memory, start, (bounds[line + 1] as number) - start);
}

/** The bytes of the lines that `isWanted` picks, with neighbours in one piece. */
export function* runsOfLines(lines: StateLines, isWanted: (line: number) => boolean): Generator<Buffer> {
  const { memory, bounds } = lines;
  let start = bounds[0] as number;
  for (const [line, bound] of bounds.entries()) {
    if (line < lineCount(lines) && isWanted(line)) continue;
    if (bound > start) yield Buffer.from(memory, start, bound - start);
    start = bounds[line + 1] as number;
  }
}

export function parseLine<Value>(lines: StateLines, line: number): Value {
  return JSON.parse(lineBytes(lines, line).toString());
}
