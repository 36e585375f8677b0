import { closeSync, openSync, readFileSync, readSync, writeSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Entry } from '../state/records';
import { attempt } from '../support/attempt';
import { parentOf } from '../support/paths';
import { readProc } from '../support/proc';
import { type AttributeEdit, hexOf, readAttributes } from './system-calls';

// SELinux labels what is made by the directory that it is made in, and a rename keeps that label.

const labelName = hexOf('security.selinux');
const classNames = { file: 'file', directory: 'dir', link: 'lnk_file' } as const;

/** Something that is staged. */
export interface Arriving {
  readonly path: string;
  readonly staged: string;
  readonly type: Entry['type'];
  /** It takes the label of what it replaces or brings back. */
  readonly isModelled: boolean;
}

export interface Relabelling<One> {
  readonly edits: readonly (AttributeEdit & { readonly one: One })[];
  /** They may need another label, but nothing here can read or set one. */
  readonly unread: readonly One[];
}

function typeOf(label: string | undefined): string | undefined {
  return label?.split(':')[2];
}

/** Asks the policy, which may have a rule for this process or this name, what label it gives in a directory. */
function labeller(): (directoryLabel: string, one: Arriving) => string {
  const read = (file: string): string | undefined => attempt(() => readFileSync(file, 'latin1').replace(/[\0\n]/g, ''));
  const own = readProc('self/attr/current').replace(/[\0\n]/g, '');
  const classes = new Map(
    Object.entries(classNames).map(([type, name]) => [type, read(`/sys/fs/selinux/class/${name}/index`)]),
  );
  const answer = Buffer.alloc(4096);
  const ask = (question: string): string => {
    const descriptor = openSync('/sys/fs/selinux/create', 'r+');
    try {
      writeSync(descriptor, question);
      return answer.toString('latin1', 0, readSync(descriptor, answer, 0, answer.length, 0)).replace(/\0/g, '');
    } finally {
      closeSync(descriptor);
    }
  };
  // A confined user may not ask. Without a rule, the answer has the directory's type.
  return (label, { path, type }) =>
    attempt(() => ask(`${own} ${label} ${classes.get(type)} ${encodeURIComponent(basename(path))}`)) ?? label;
}

/** Gives what is new the label that it would have got in its own directory. A directory comes before what is in it. */
export async function relabelling<One extends Arriving>(
  all: readonly One[],
  areas: readonly string[],
): Promise<Relabelling<One>> {
  const workshops = new Map(areas.map((area) => [join(area, 'new'), parentOf(area)]));
  const moving = new Set(all.filter(({ staged, isModelled }) => !isModelled && workshops.has(parentOf(staged))));
  const modelled = all.filter(({ type, isModelled }) => isModelled && type === 'directory');
  // With a dot, so that a directory that is reached through a link answers for itself.
  const homeOf = ({ path }: One): string => `${parentOf(path)}/.`;
  const paths = [...new Set([...[...moving, ...modelled].map(({ staged }) => staged), ...[...moving].map(homeOf)])];
  const found = await readAttributes(paths);
  if (!found)
    return {
      edits: [],
      unread: [...moving].filter(({ path, staged }) => workshops.get(parentOf(staged)) !== parentOf(path)),
    };
  const labels = new Map<string, string>();
  for (const [row, path] of paths.entries()) {
    const value = found.get(row)?.get(labelName);
    if (value) labels.set(path, Buffer.from(value, 'hex').toString('latin1').replace(/\0/g, ''));
  }
  const labelIn = labeller();
  // The staged directories that have another label than when their content was made.
  const relabelled = new Map(modelled.map(({ staged }) => [staged, labels.get(staged)]));
  const edits: (AttributeEdit & { one: One })[] = [];
  for (const one of all) {
    const above = moving.has(one) ? labels.get(homeOf(one)) : relabelled.get(parentOf(one.staged));
    if (one.isModelled || above === undefined) continue;
    const due = labelIn(above, one);
    // Only the type depends on the place. A file system with one label for all of it takes no other.
    if (typeOf(due) === typeOf(labels.get(one.staged))) continue;
    edits.push({ path: one.staged, name: labelName, value: hexOf(`${due}\0`), one });
    if (one.type === 'directory') relabelled.set(one.staged, due);
  }
  return { edits, unread: [] };
}
