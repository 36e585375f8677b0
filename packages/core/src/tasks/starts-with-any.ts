/** Tests a text against many beginnings, by bisection. */
export function startsWithAny(beginnings: readonly string[]): (text: string) => boolean {
  // Once none starts with another, only the last that sorts before a text can be its beginning.
  const sorted: string[] = [];
  for (const one of beginnings.toSorted())
    if (sorted.length === 0 || !one.startsWith(sorted.at(-1) as string)) sorted.push(one);
  return (text) => {
    let low = 0;
    for (let high = sorted.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((sorted[middle] as string) <= text) low = middle + 1;
      else high = middle;
    }
    return low > 0 && text.startsWith(sorted[low - 1] as string);
  };
}
