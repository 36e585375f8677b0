import { appserver } from '../../extensions/appserver';
import { cartridgesDirectory } from '../../extensions/cartridge-deployment';
import { type TomcatServer, tomcat, tomcatServers } from '../../extensions/tomcat';
import { at, Closure, here, isTrue, type Position, toPlain, unsupported, type Value } from '../../groovy';
import type { GradleProject } from './project';
import { type Place, type Plain, SettingGroup } from './setting-group';
import type { BlockDefinition, Shape } from './shapes';

/** The vendor's `TomcatServer`. Its extensions mark it for the scripts of components. */
class TomcatInstance extends SettingGroup {
  constructor(name: string, shape: Shape, place: Place) {
    const { serverExtras } = place.project.build;
    if (!serverExtras.has(name)) serverExtras.set(name, new Map());
    const current = (): Plain => ({ ...(serverOf(place.project, name) ?? place.current()) });
    super(name, shape, { ...place, current }, serverExtras.get(name));
  }

  override extra(name: string): Value | undefined {
    return /^(jvmArgs|appserver|solr)$/.test(name) ? this.get(name) : super.extra(name);
  }

  override addExtra(name: string, value: Value): void {
    if (name === 'appserver' || name === 'jvmArgs')
      throw unsupported(`Each instance has '${name}' already.`, `Write ${name} { … }.`);
    if (name === 'solr') this.set(name, isTrue(value));
    else super.addExtra(name, value);
    this.place.touch(true);
  }

  override get(name: string): Value | undefined {
    const { project, current } = this.place;
    if (name === 'baseDir') return project.file(project.api.target.local('engine/tomcat/servers', this.typeName));
    const own = super.get(name);
    if (name === 'jvmArgs') (own as SettingGroup).extras.set('jvmArgs', (current().jvmArguments as string) ?? '');
    return own === undefined ? ((current().ext as Record<string, Value> | undefined)?.[name] ?? undefined) : own;
  }

  /** An instance has `appserver` and `solr` only if it is such a server. */
  override call(name: string, args: Value[]): Value | undefined {
    const [key] = args;
    if (name !== 'hasProperty' || (key !== 'appserver' && key !== 'solr')) return super.call(name, args);
    return this.place.current()[key] ? true : null;
  }

  override changes(stored: Plain): Plain {
    const marks = [...this.extras].filter(([, value]) => !(value instanceof Closure));
    const ext = { ...(stored.ext as Plain), ...(toPlain(new Map(marks)) as Plain) };
    const isNew = JSON.stringify(ext) !== JSON.stringify(stored.ext ?? {});
    return { ...super.changes(stored), ...(isNew ? { ext } : {}) };
  }
}

function serverOf({ api }: GradleProject, name: string): TomcatServer | undefined {
  return tomcatServers(api).find((server) => server.name === name);
}

/** A block of the vendor's, such as `database`, over the extension of the same name. */
export class SettingsBlock extends SettingGroup {
  private saved = '{}';
  private position: Position = here();

  constructor(
    name: string,
    private readonly definition: BlockDefinition,
    private readonly project: GradleProject,
  ) {
    const { api, build } = project;
    const stored = (): Plain => ({ ...api.get(definition.extension) });
    const place: Place = {
      project,
      current(): Plain {
        build.save();
        return name === 'cartridgeDeployment'
          ? { ...stored(), cartridgesDirectory: cartridgesDirectory(api) }
          : stored();
      },
      touch: (isChanged) => {
        build.unsaved.add(this);
        if (!isChanged) return;
        if (build.isDeclared) throw unsupported(`'${name}' is changed after the plugins have read it.`);
        this.position = here();
        this.save();
      },
    };
    if (name === 'tomcat') {
      place.makeItem = (...args) => new TomcatInstance(...args);
      place.itemNames = () => Object.keys({ ...api.get(appserver).instances, ...api.get(tomcat).instances });
    }
    super(name, { ...definition, fields: Object.keys(stored()) }, place);
  }

  protected override get isBlock(): boolean {
    return true;
  }

  save(): void {
    const { project, definition } = this;
    const { extension, plugin, readingPlugin = '' } = definition;
    if (project.build.isDeclared) return;
    const changes = at(this.position, () => this.changes({ ...project.api.get(extension) }));
    const text = JSON.stringify(changes);
    if (text === this.saved || text === '{}') return;
    this.saved = text;
    at(this.position, () => project.change((api) => api.set(extension, changes)));
    // A block that no plugin deploys would do nothing in silence.
    if (plugin && project === project.build.root && !project.applied.has(readingPlugin)) project.apply(plugin);
  }
}
