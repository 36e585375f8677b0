function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const substitution = (previous[column - 1] as number) + (from[row - 1] === to[column - 1] ? 0 : 1);
      current.push(Math.min(substitution, (previous[column] as number) + 1, (current[column - 1] as number) + 1));
    }
    previous = current;
  }
  return previous[to.length] as number;
}

/** A slip of the fingers or an abbreviation. Names that differ in their digits, as `test1` and `test2`, are neither. */
export function isNearMiss(name: string, known: string): boolean {
  const [typed, meant] = [name.toLowerCase(), known.toLowerCase()];
  const lettersOf = (text: string): string => text.replace(/[-_.]?\d+/g, '');
  if (typed === meant) return name !== known;
  if (lettersOf(typed) === lettersOf(meant) || Math.min(typed.length, meant.length) < 3) return false;
  if (meant.startsWith(typed) && /^[a-z]+$/.test(meant)) return true;
  const isShuffled = [...typed].sort().join() === [...meant].sort().join();
  const isVariant = /^(.+[-_.])[^-_.]{1,3} \1[^-_.]{1,3}$/.test(`${typed} ${meant}`);
  return !isVariant && editDistance(typed, meant) <= (isShuffled || meant.length > 6 ? 2 : 1);
}

const mostNamesListed = 16;

/** A hint for a name that is not among `valid`: the nearest one, and the choice when it is short. */
export function suggest(name: string, valid: Iterable<string>): string {
  const names = [...valid];
  const [nearest] = names
    .map((candidate) => ({ candidate, distance: editDistance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  if (!nearest) return 'There is none to choose from.';
  const guess = `Did you mean '${nearest.candidate}'?`;
  if (names.length === 1 || names.length > mostNamesListed) return guess;
  const choice = `Choose from: ${names.join(', ')}.`;
  return nearest.distance <= Math.max(2, name.length / 2) ? `${guess} ${choice}` : choice;
}
