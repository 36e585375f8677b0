import { fromPlain, isMap, toPlain, unsupported, type Value } from '../../groovy';
import { Container } from '../container';
import { noMembers } from '../dsl-object';
import { Extensible, type Extras } from '../extensible';
import type { GradleProject } from './project';
import { fileSettings, listSettings, type Shape } from './shapes';

export type Plain = Readonly<Record<string, unknown>>;

/** Where a group lies within an extension. */
export interface Place {
  readonly project: GradleProject;
  /** Its values as the plugins see them now. */
  current(): Plain;
  /** Hears that a script has changed it, or may go on to change a list or map of it. */
  touch(isChanged: boolean): void;
  /** Makes the item of a container. */
  makeItem?(name: string, shape: Shape, place: Place): SettingGroup;
  itemNames?(): readonly string[];
}

/** A block of settings, or a part of one. It holds what scripts have assigned, and reads the rest from the project. */
export class SettingGroup extends Extensible {
  protected readonly members = noMembers;
  private readonly assigned = new Map<string, Value>();
  /** Lists and maps that scripts have got hold of, each with the JSON that it had then. */
  private readonly lent = new Map<string, string>();
  private readonly parts = new Map<string, SettingGroup | Container<SettingGroup>>();

  constructor(
    readonly typeName: string,
    private readonly shape: Shape,
    protected readonly place: Place,
    extras?: Extras,
  ) {
    super(extras);
  }

  private has(name: string): boolean {
    return this.shape.fields?.includes(name) ?? false;
  }

  private part(name: string): SettingGroup | Container<SettingGroup> | undefined {
    const { groups = {}, containers = {} } = this.shape;
    const { place } = this;
    const below = (): Plain => (place.current()[name] ?? {}) as Plain;
    if (!this.parts.has(name) && Object.hasOwn(groups, name)) {
      const current = (): Plain => ({ ...(place.current().all as Plain), ...below() });
      const touch = (isChanged: boolean): void => {
        if (isChanged && name === 'all') this.spreadCommon();
        place.touch(isChanged);
      };
      this.parts.set(name, new SettingGroup(name, groups[name] as Shape, { project: place.project, current, touch }));
    }
    if (!this.parts.has(name) && Object.hasOwn(containers, name)) {
      const make = (item: string): SettingGroup => {
        const inner = { project: place.project, touch: place.touch, current: () => (below()[item] ?? {}) as Plain };
        const shape = containers[name] as Shape;
        place.touch(false);
        return place.makeItem?.(item, shape, inner) ?? new SettingGroup(item, shape, inner);
      };
      this.parts.set(name, new Container(name, make, place.itemNames ?? (() => Object.keys(below()))));
    }
    return this.parts.get(name);
  }

  /** The vendor's `all` assigns to each channel, and so overrides what came before it. */
  private spreadCommon(): void {
    const common = this.parts.get('all') as SettingGroup;
    const [key, value] = [...common.assigned].at(-1) ?? [];
    for (const channel of this.parts.values())
      if (key && channel instanceof SettingGroup && channel.assigned.has(key)) channel.assigned.set(key, value ?? null);
  }

  override get(name: string): Value | undefined {
    const part = this.part(name);
    if (part) return part;
    if (!this.has(name)) {
      if (name !== 'name' || !this.shape.fields || this.isBlock) return super.get(name);
      if (this.typeName === 'all')
        throw unsupported("Within 'all', a channel has no name.", 'Give each its own block.');
      return this.typeName;
    }
    if (this.assigned.has(name)) return this.assigned.get(name);
    const plain = fromPlain(this.place.current()[name] ?? (listSettings.test(name) ? [] : undefined));
    const asFile = (path: Value): Value => path && this.place.project.build.root.file(path);
    const value = !fileSettings.test(name) ? plain : Array.isArray(plain) ? plain.map(asFile) : asFile(plain);
    if (Array.isArray(value) || isMap(value)) {
      this.assigned.set(name, value);
      this.lent.set(name, JSON.stringify(toPlain(value)));
      this.place.touch(false);
    }
    return value;
  }

  protected get isBlock(): boolean {
    return false;
  }

  override set(name: string, value: Value): boolean {
    if (!this.has(name) || this.part(name)) return super.set(name, value);
    if (value === null && this.place.current()[name] !== undefined)
      throw unsupported(`'${name}' has a value, which null cannot take back.`, 'Assign the value that it should have.');
    this.assigned.delete(name);
    this.assigned.set(name, value);
    this.lent.delete(name);
    this.place.touch(true);
    return true;
  }

  override names(): string[] {
    const { fields = [], groups, containers } = this.shape;
    return [...fields, ...Object.keys({ ...groups, ...containers }), ...super.names()];
  }

  /** What scripts have changed. Each part is whole, as it takes the place of the one in `stored`. */
  changes(stored: Plain): Plain {
    const entries: [string, unknown][] = [];
    for (const [name, value] of this.assigned) {
      const plain = toPlain(value);
      if (plain !== undefined && this.lent.get(name) !== JSON.stringify(plain)) entries.push([name, plain]);
    }
    for (const [name, part] of this.parts) {
      const earlier = (stored[name] ?? {}) as Plain;
      const changed = part instanceof SettingGroup ? part.changes(earlier) : this.itemChanges(part, earlier);
      if (Object.keys(changed).length > 0) entries.push([name, { ...earlier, ...changed }]);
    }
    return Object.fromEntries(entries);
  }

  private itemChanges({ made }: Container<SettingGroup>, stored: Plain): Plain {
    const known = this.place.itemNames?.() ?? Object.keys(stored);
    const entries = [...made].flatMap(([name, item]) => {
      const earlier = (stored[name] ?? {}) as Plain;
      const changed = item.changes(earlier);
      return Object.keys(changed).length > 0 || !known.includes(name) ? [[name, { ...earlier, ...changed }]] : [];
    });
    return Object.fromEntries(entries);
  }
}
