import { lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { namesIn, realPathOf, statIfPresent } from '../../support/files';
import { isWithin, type SlashPath, slashName, slashPathFrom, toSlashPath } from '../../support/paths';
import { portableModeOf } from '../../support/portable-modes';

export type SiteEntry =
  | { readonly type: 'file'; readonly mode: number }
  | { readonly type: 'link'; readonly target: string }
  | { readonly type: 'directory'; readonly mode: number; readonly sealed?: boolean };

export interface WalkOptions {
  readonly followLinks?: boolean;
  /** It is a source, so whatever lies in it on the host is deployed. */
  readonly sealed?: boolean;
  /** Gets the path beneath the folder. A folder that is not selected is still searched. */
  isSelected?(name: SlashPath): boolean;
  /** Names of folders that are not entered. */
  readonly skip?: readonly string[];
}

/** By content, so that a copy or another environment's ring is found too. */
function isKeyRing(path: string, size: number): boolean {
  return size < 2 ** 16 && /"format":\s*"stowline-key-ring"/.test(readFileSync(path, 'latin1').slice(0, 100));
}

/** The local files that go into a release, by their absolute paths here. */
export class SiteFiles {
  readonly entries = new Map<string, SiteEntry>();
  /** Key rings and password files that were asked for. */
  readonly withheld = new Set<string>();
  private readonly secretFiles = new Set<string>();
  private readonly avoided = new Set<string>();

  /** Never taken. */
  withhold(file: string): void {
    this.secretFiles.add(realPathOf(file));
  }

  /** Passed over when a folder above it is taken. */
  avoid(path: string): void {
    this.avoided.add(path).add(realPathOf(path));
  }

  /** Takes a file, or a folder with what it holds. Links on the way to it become what they point to. */
  add(path: string, options: WalkOptions = {}): void {
    const stats = statSync(path);
    if (stats.isDirectory()) this.walk(path, '', options, []);
    else this.addFile(path);
  }

  /** Keeps a link to a folder that is taken too. */
  addLink(path: string, to: string): void {
    this.entries.set(path, { type: 'link', target: slashPathFrom(dirname(path), to) });
  }

  /** The deepest folder that holds them all. */
  root(start: string): string {
    let root = start;
    for (const path of this.entries.keys())
      while (!isWithin(root, path) && dirname(root) !== root) root = dirname(root);
    return root;
  }

  /** With the folders between them and `root`, parents first. */
  beneath(root: string): [string, SiteEntry][] {
    const all = new Map(this.entries);
    const addFolder = (path: string): void => {
      if (all.get(path)?.type !== 'directory')
        all.set(path, { type: 'directory', mode: portableModeOf(statSync(path)) });
    };
    addFolder(root);
    for (const path of this.entries.keys())
      for (let above = dirname(path); above.length > root.length; above = dirname(above)) addFolder(above);
    return [...all].sort(([a], [b]) => (toSlashPath(a) < toSlashPath(b) ? -1 : 1));
  }

  private addFile(path: string): void {
    if (this.entries.get(path)?.type === 'file') return;
    const stats = statSync(path);
    if (!stats.isFile()) return;
    if (this.secretFiles.has(realpathSync.native(path)) || isKeyRing(path, stats.size)) this.withheld.add(path);
    else this.entries.set(path, { type: 'file', mode: portableModeOf(stats) });
  }

  private isOurs(path: string): boolean {
    return this.avoided.has(path) || (path.endsWith(`${sep}.deploy`) && namesIn(path).length > 0);
  }

  private walk(folder: string, prefix: string, options: WalkOptions, above: readonly string[]): void {
    const { followLinks, isSelected = () => true, skip = [] } = options;
    const real = realpathSync.native(folder);
    if (above.includes(real)) return;
    const known = this.entries.get(folder);
    const sealed = options.sealed || (known?.type === 'directory' && known.sealed) || undefined;
    if (prefix === '' || isSelected(slashName(prefix.slice(0, -1))))
      this.entries.set(folder, { type: 'directory', mode: portableModeOf(statSync(folder)), sealed });
    for (const child of readdirSync(folder)) {
      const path = join(folder, child);
      if (this.isOurs(path)) continue;
      const stats = (followLinks ? statIfPresent(path) : undefined) ?? lstatSync(path);
      if (stats.isDirectory()) {
        if (!skip.includes(child)) this.walk(path, `${prefix}${child}/`, options, [...above, real]);
      } else if (!isSelected(slashName(prefix + child))) continue;
      else if (!stats.isSymbolicLink()) this.addFile(path);
      else if (!this.entries.has(path))
        this.entries.set(path, { type: 'link', target: toSlashPath(readlinkSync(path)) });
    }
  }
}
