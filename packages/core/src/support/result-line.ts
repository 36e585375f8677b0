const key = Symbol.for('stowline.marksResult');

/** On the global object, as a release's starter and the command are separate bundles. */
const holder = globalThis as { [key]?: true };

/** The Ansible module knows it too. */
const mark = 'stowline-result:';

/** For a program that must tell the result from what scripts print, which may well be JSON. */
export function markResult(): void {
  holder[key] = true;
}

export function resultLine(json: string): string {
  return holder[key] ? `\n${mark}${json}\n` : `${json}\n`;
}

export function markedResultIn(stdout: string): string | undefined {
  return stdout
    .split('\n')
    .findLast((line) => line.startsWith(mark))
    ?.slice(mark.length);
}
