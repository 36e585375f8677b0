import { basename, join } from 'node:path';
import type { PathChange, Switch } from '../plan/plan';
import { childOf, isWithin, parentOf } from '../support/paths';
import { treeFor } from '../support/trees';
import type { CommitStep } from './journal';
import type { Staged } from './lay-out';
import { type Retirement, treesInUse, treesOf } from './old-trees';
import type { StagingAreas } from './staging-areas';

/** The tree that takes the place of a directory's present one. */
export interface NextTree {
  readonly path: string;
  /** Where the present one really is, and where it is once the steps are done. */
  readonly from: string;
  readonly retired: string;
  readonly staged: string;
  /** Gets the files that are displaced, for the history. */
  readonly slot: string;
  /** At and beneath the directory. */
  readonly changes: Map<string, PathChange>;
}

/** A later time than that of any tree there is, with room for one more between. */
function nextTime(directory: string): number {
  return Math.max(Date.now(), (treesOf(directory).at(-1)?.time ?? 0) + 2);
}

/** What atomic directories add to a layout. Their steps come last, so that all else is there when they go live. */
export class SwitchLayout {
  readonly trees: NextTree[] = [];
  readonly steps: CommitStep[] = [];
  /** The links to make in the staging areas. */
  readonly links: { readonly path: string; readonly staged: string; readonly target: string }[] = [];
  readonly retirements: Retirement[] = [];
  /** The changes inside next trees whose paths must still be as the plan found them. */
  readonly checked: PathChange[] = [];
  readonly slots: { readonly path: string; readonly slot: string }[] = [];
  private readonly byPath: ReadonlyMap<string, Switch>;

  /** With `keepsAll`, no earlier tree is removed. */
  constructor(
    switches: readonly Switch[],
    areas: StagingAreas,
    private readonly keepsAll: boolean,
  ) {
    this.byPath = new Map(switches.map((one) => [one.path, one]));
    for (const one of switches) if (one.from !== 'nothing' && one.to !== 'nothing') this.replace(one, areas);
  }

  /** Takes a change that lies in a next tree. Returns false for any other. */
  absorb(change: PathChange, staged: Staged[]): boolean {
    const { path, before, after, modeOnly } = change;
    const tree = this.trees.find((one) => isWithin(one.path, path));
    if (!tree) return false;
    const above = tree.changes.get(parentOf(path));
    if (!above || above.before?.type === 'directory') this.checked.push(change);
    tree.changes.set(path, change);
    if (!after || (modeOnly && after.type === 'directory')) return true;
    // The file is written anew, as a new mode must not show in the tree that is live.
    const written = modeOnly
      ? { ...change, after: { ...after, source: { file: path, size: before?.size ?? 0 } } }
      : change;
    staged.push({ path, change: written, within: tree.staged, length: tree.path.length, step: undefined });
    return true;
  }

  /** For a new directory that would be staged as `item`: if it is atomic, that becomes its link, and this its tree. */
  treeOfNew(item: Staged, staged: string, steps: CommitStep[]): Staged {
    const { path, step } = item;
    if (this.byPath.get(path)?.to !== 'atomic') return item;
    const tree = treeFor(path, nextTime(path));
    const target = basename(tree);
    const within = step ? `${staged}.tree` : childOf(parentOf(staged), target);
    this.links.push({ path, staged, target });
    if (step) {
      step.content = target;
      steps.push({ op: 'place', path: tree, staged: within });
      this.retire(path, [tree, treesOf(path).at(-1)?.path ?? tree]);
    }
    return { ...item, within, length: path.length, step: undefined };
  }

  /** The steps that take a directory away. If it is atomic, its tree goes to the history and its link does not. */
  stepsToTake(path: string, slot: string): CommitStep[] {
    this.noteTaken(path, slot);
    const tree = this.byPath.get(path)?.tree;
    if (!tree) return [{ op: 'take', path, slot }];
    this.slots.push({ path, slot });
    this.retirements.push({ directory: path, path, kept: [], taken: tree, isLast: true });
    const link = join(parentOf(parentOf(slot)), 'new', `${basename(slot)}.link`);
    return [
      { op: 'take', path, slot: link },
      { op: 'take', path: tree, slot },
    ];
  }

  /** Atomic directories that move to the history within a directory above them take only their live tree along. */
  private noteTaken(top: string, slot: string): void {
    for (const { path, tree } of this.byPath.values())
      if (tree && path !== top && isWithin(top, path))
        this.retirements.push({ directory: slot + path.slice(top.length), path, kept: [tree], isLast: true });
  }

  private retire(path: string, kept: string[]): void {
    if (!this.keepsAll) this.retirements.push({ directory: path, path, kept, isLast: false });
  }

  private replace({ path, to, tree: present }: Switch, areas: StagingAreas): void {
    const area = areas.for(parentOf(path));
    const name = `tree-${this.trees.length}`;
    const [staged, slot] = [join(area, 'new', name), join(area, 'old', name)];
    const time = nextTime(path);
    const tree = treeFor(path, time);
    const link = { path, staged: `${staged}.link`, target: basename(tree) };
    const arrival = { staged: link.staged, content: link.target };
    let retired = present ?? treeFor(path, time - 1);
    this.steps.push({ op: 'place', path: tree, staged });
    if (to === 'atomic') {
      this.links.push(link);
      if (present) this.steps.push({ op: 'replace', path, slot: `${staged}.was`, ...arrival });
      else
        this.steps.push(
          { op: 'place', path: retired, ...arrival },
          { op: 'exchange', path, other: retired, toLink: true },
        );
      this.retire(path, [tree, retired]);
    } else {
      this.steps.push(
        { op: 'exchange', path, other: tree, toLink: false },
        { op: 'take', path: tree, slot: link.staged },
      );
      if (treesInUse([retired]).size === 0) {
        this.steps.push({ op: 'take', path: retired, slot: `${staged}.was` });
        retired = `${staged}.was`;
      }
      this.retirements.push({ directory: path, path, kept: [], taken: present, isLast: true });
    }
    this.slots.push({ path, slot });
    this.trees.push({ path, from: present ?? path, retired, staged, slot, changes: new Map() });
  }
}
