import { existsSync, lstatSync } from 'node:fs';
import { Flag } from '../state/records';
import { errorMessage, StowlineError } from '../support/error';
import { lstatIfPresent } from '../support/files';
import { firstFew } from '../support/first-few';
import type { LinkGuard } from '../support/link-guard';
import { describeOwner, hasOwner, joinOwners, type Owner, ownerOf, withoutGroupRights } from '../support/owners';
import { parentOf, printablePath } from '../support/paths';
import type { Reporter } from '../support/reporter';
import { hasCoarseClock, noStamp, stampOf } from '../support/stamp';
import type { Desired } from '../tasks/desired-tree';
import { accessAcl, defaultAcl, fitAcl } from './acl';
import { editsFor, isRefusal, noAttributes } from './copy-likeness';
import type { Arriving } from './labels';
import { type Layout, type Staged, stagedPathOf } from './lay-out';
import { setAccess } from './set-access';
import {
  type AttributeEdit,
  type Attributes,
  editAttributes,
  hexOf,
  readAttributes,
  unreadAttributesText,
} from './system-calls';

/** These vouch for the old content. */
const neverCarried = ['security.ima', 'security.evm'].map(hexOf);
const mostPathsNamed = 3;

/** The file whose owner and attributes a staged one takes: the one that it replaces, or the one that it brings back. */
function modelOf({ path, change: { before, after } }: Staged): string | undefined {
  if (before?.type === 'file' && after?.type === 'file') return path;
  const file = after?.former?.file;
  return file !== undefined && after?.type === 'directory' ? inside(file) : file;
}

function isPresent(model: string | undefined): model is string {
  return model !== undefined && lstatIfPresent(model) !== undefined;
}

/** What the staged paths are to be like. It is read while they are written. */
export interface Models {
  readonly attributes: ReadonlyMap<string, Attributes>;
  /** Set where attributes cannot be read: the files that are known to have an ACL. */
  readonly opaque?: ReadonlySet<string>;
}

/** With a dot, so that a directory that is reached through a link answers for itself. */
const inside = (directory: string): string => `${directory}/.`;

export async function readModels({ staged, homes, switches }: Layout): Promise<Models> {
  const files = staged.map(modelOf).filter((model) => model !== undefined);
  const directories = [...homes].flatMap(([home, area]) => (home === parentOf(area) ? [] : [home, parentOf(area)]));
  if (files.length > 0) directories.push(...[...homes.values()].map(parentOf));
  // The directories of a next tree are made like the present ones, before anything is staged in them.
  for (const { changes } of switches?.trees ?? [])
    for (const path of changes.keys())
      if (!changes.get(parentOf(path))?.after || changes.get(parentOf(path))?.modeOnly)
        directories.push(parentOf(path));
  const paths = [...files, ...[...new Set(directories)].map(inside)];
  const found = await readAttributes(paths);
  if (!found) return { attributes: new Map(), opaque: await (await import('./marked-files')).markedAmong(files) };
  return {
    attributes: new Map([...found].map(([row, attributes]) => [paths[row] as string, attributes])),
  };
}

/** What the system gives to something new in a directory with this default ACL. */
function inherited(acl: string | undefined, { type, mode }: Desired): Attributes {
  if (acl === undefined || type === 'link') return noAttributes;
  const access = new Map([[accessAcl, fitAcl(acl, type === 'directory' ? mode | 0o700 : mode, false).value]]);
  return type === 'directory' ? access.set(defaultAcl, acl) : access;
}

/** Gives what is staged its owners, ACLs and extended attributes, while nobody else can reach it. */
class Dresser {
  private readonly edits: (AttributeEdit & { item: Staged })[] = [];
  private readonly touched = new Set<Staged>();
  private readonly warnings = new Map<string, Set<string>>();
  /** For each staged directory, the default ACL that it got where it was made, and the one that it should have. */
  private readonly defaults = new Map<string, { got: string | undefined; due: string | undefined }>();

  constructor(
    private readonly layout: Layout,
    private readonly models: Models,
    private readonly guard: LinkGuard,
  ) {}

  add(item: Staged): void {
    const model = modelOf(item);
    const { former, owner, type } = item.change.after as Desired;
    if (model !== undefined || former || owner) this.giveOwner(item, model);
    if (model !== undefined && this.models.opaque?.has(model)) {
      this.narrow(item);
      this.warn(item, "lost an ACL or extended attributes, which only Linux with 'perl' or 'python3' can carry over");
    } else if (this.models.opaque && process.platform === 'linux' && type !== 'link' && isPresent(model))
      this.warn(item, unreadAttributesText);
    if (this.models.attributes.size > 0) this.giveAttributes(item, model);
  }

  async finish(reporter: Reporter): Promise<void> {
    for (const { item, name, value } of await editAttributes(this.edits)) {
      // The group's bits were the ACL's mask, or still are that of one that should not be there.
      if (name === accessAcl) this.narrow(item);
      this.warn(
        item,
        `could not ${value === undefined ? 'be rid of' : 'keep'} the attribute ${Buffer.from(name, 'hex')}`,
      );
    }
    if (process.platform === 'linux' && existsSync('/sys/fs/selinux/enforce')) await this.giveLabels();
    for (const item of this.touched) {
      const { record } = item.change;
      if (!record || record.stamp === noStamp) continue;
      const stats = lstatSync(stagedPathOf(item));
      record.stamp = hasCoarseClock(stats) ? noStamp : stampOf(stats);
    }
    for (const [text, paths] of this.warnings) {
      reporter.warn(`${firstFew([...paths], mostPathsNamed, printablePath)} ${text}.`);
    }
  }

  private giveOwner(item: Staged, model: string | undefined): void {
    const { owner: declared, former, type } = item.change.after as Desired;
    const stats = model === undefined ? undefined : lstatIfPresent(model);
    const found = stats && ownerOf(stats);
    const wanted = joinOwners(declared, model === item.path ? found : joinOwners(former?.owner, found));
    const own = lstatSync(stagedPathOf(item));
    if (!wanted || hasOwner(own, wanted) || !this.chown(item, wanted)) return;
    const refusal = declared && this.chown(item, declared);
    if (refusal) {
      throw new StowlineError({
        code: 'OWNER_NOT_ALLOWED',
        message: `${printablePath(item.path)} cannot be given to ${describeOwner(declared)}: ${errorMessage(refusal)}`,
        hint: 'Its file system does not allow that, as NFS does not with root_squash. Run the command as that user.',
      });
    }
    const losesGroup = wanted.gid !== undefined && this.chown(item, { gid: wanted.gid }) !== undefined;
    if (losesGroup && type === 'file') this.narrow(item);
    this.warn(item, `belonged to ${describeOwner(wanted)}, which this user has no right to keep`);
  }

  /** Returns the refusal, if there is one. */
  private chown(item: Staged, owner: Owner): unknown {
    this.touched.add(item);
    try {
      return void setAccess(stagedPathOf(item), { owner }, this.guard);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return error;
    }
  }

  /** The index says so too, or the next run would open the file again. */
  private narrow(item: Staged): void {
    const { record, after } = item.change;
    const written = after as Desired;
    const mode = withoutGroupRights(written.mode);
    if (mode === written.mode || written.type !== 'file') return;
    setAccess(stagedPathOf(item), { mode }, this.guard);
    if (record?.mode === written.mode) Object.assign(record, { mode, flags: record.flags | Flag.narrowed });
    written.mode = mode;
    this.touched.add(item);
    this.warn(item, 'no longer gives its group any rights of its own, as they would go to other users than before');
  }

  private giveAttributes(item: Staged, model: string | undefined): void {
    const { attributes } = this.models;
    const written = item.change.after as Desired;
    const home = parentOf(item.path);
    const defaultOf = (directory: string): string | undefined => attributes.get(inside(directory))?.get(defaultAcl);
    const madeIn = parentOf(this.layout.homes.get(home) ?? item.path);
    const above = this.defaults.get(home) ?? { got: defaultOf(madeIn), due: defaultOf(home) };
    const wanted = isPresent(model) ? this.carried(item, attributes.get(model)) : inherited(above.due, written);
    if (written.type === 'directory') this.defaults.set(item.path, { got: above.got, due: wanted.get(defaultAcl) });
    for (const edit of editsFor(stagedPathOf(item), inherited(above.got, written), wanted)) {
      this.edits.push({ ...edit, item });
      this.touched.add(item);
    }
  }

  private carried(item: Staged, attributes = noAttributes): Attributes {
    const { mode, type } = item.change.after as Desired;
    const kept = new Map([...attributes].filter(([name]) => !neverCarried.includes(name)));
    const acl = kept.get(accessAcl);
    if (acl === undefined) return kept;
    const { value, isNarrowed } = fitAcl(acl, type === 'directory' ? mode | 0o700 : mode, true);
    if (isNarrowed)
      this.warn(item, "keeps its ACL, but its mode's group bits now give those whom it names fewer rights");
    return kept.set(accessAcl, value);
  }

  /** After the other attributes, as a directory that comes back has its label only then. */
  private async giveLabels(): Promise<void> {
    const { staged, switches, areas } = this.layout;
    const all: (Arriving & { item?: Staged })[] = [
      ...staged.map((item) => {
        const { type } = item.change.after as Desired;
        return { path: item.path, staged: stagedPathOf(item), type, isModelled: isPresent(modelOf(item)), item };
      }),
      ...(switches?.links ?? []).map((link) => ({ ...link, type: 'link' as const, isModelled: false })),
    ];
    const { edits, unread } = await (await import('./labels')).relabelling(all, areas);
    for (const { one } of edits) if (one.item) this.touched.add(one.item);
    const advice = "Run 'restorecon -R' there";
    for (const { one } of await editAttributes(edits))
      this.warn(one, `could not get the SELinux label that its directory gives. ${advice}`);
    for (const one of unread)
      this.warn(one, `may lack the SELinux label that its directory gives. ${advice}, and install 'perl' or 'python3'`);
  }

  private warn({ path }: { readonly path: string }, text: string): void {
    this.warnings.set(text, (this.warnings.get(text) ?? new Set<string>()).add(path));
  }
}

export async function dress(layout: Layout, models: Models, guard: LinkGuard, reporter: Reporter): Promise<void> {
  const dresser = new Dresser(layout, models, guard);
  for (const item of layout.staged) dresser.add(item);
  await dresser.finish(reporter);
}
