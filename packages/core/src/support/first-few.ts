/** `a, b and 7 more`. Only those that are named go through `show`. */
export function firstFew(names: readonly string[], most: number, show: (name: string) => string = String): string {
  const named = names.slice(0, most).map((name) => show(name));
  return named.join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
