import { type Closure, GroovyFile, type Value } from '../groovy';
import type { Members } from './dsl-object';
import { gradleHome } from './invocation';
import { ScriptTarget, scriptMembers } from './script-target';

const moments = [
  'settingsEvaluated',
  'rootProject',
  'allprojects',
  'beforeProject',
  'afterProject',
  'projectsEvaluated',
] as const;
export type Moment = (typeof moments)[number];

/** What init scripts run against, and other scripts know as `gradle`. */
export class Gradle extends ScriptTarget {
  readonly typeName = 'Gradle';
  readonly hooks = new Map<Moment, Closure[]>(moments.map((moment) => [moment, []]));
  /** Set once there are projects, for which `allprojects` and `rootProject` then run at once. */
  projects: readonly Value[] | undefined;

  protected get members(): readonly Members<never>[] {
    return gradleMembers;
  }

  protected applyKnown(): boolean {
    return false;
  }

  /** Those of `--init-script` and of Gradle's user home, whose `gradle.properties` come in too. */
  runInitScripts(wayOut: string): void {
    const { invocation } = this;
    const home = new GroovyFile(gradleHome(), invocation.disk);
    invocation.readProperties(home.path);
    const named = invocation.property('stowline.initScript');
    const listed = (home.child('init.d').call('listFiles', []) ?? []) as GroovyFile[];
    const found = [home.child('init.gradle'), ...listed].filter(
      (file) => file.path.endsWith('.gradle') && file.stats(),
    );
    if (named) invocation.runLocal(this.file(named), this, { role: 'operator', wayOut });
    const otherHome = `If it is for other builds, point GRADLE_USER_HOME at another folder. ${wayOut}`;
    for (const file of found) invocation.runLocal(file, this, { role: 'operator', wayOut: otherHome });
  }

  on(moment: Moment, action: Closure): void {
    const now = moment === 'allprojects' ? this.projects : moment === 'rootProject' && this.projects?.slice(0, 1);
    if (now) for (const project of now) action.configure(project);
    else this.hooks.get(moment)?.push(action);
  }

  fire(moment: Moment, subject: Value): void {
    const isBlock = moment === 'allprojects' || moment === 'rootProject';
    for (const action of this.hooks.get(moment) ?? []) isBlock ? action.configure(subject) : action.run(subject);
  }
}

const ownMembers: Members<Gradle> = {
  get: {
    gradle: (self) => self,
    rootProject: (self) => self.projects?.[0],
    gradleUserHomeDir: ({ invocation }) => new GroovyFile(gradleHome(), invocation.disk),
  },
  methods: {
    ...Object.fromEntries(
      moments.map((moment) => [`${moment}(closure)`, (self: Gradle, action: Closure) => self.on(moment, action)]),
    ),
    // The vendor's distribution of Gradle defines it. Without an init script that does, `--repository` takes its place.
    'injectRepositories(any...)': (self, ...args: Value[]) =>
      (self.extras.get('injectRepositories') as Closure | undefined)?.run(...args),
  },
};

const gradleMembers = [ownMembers, scriptMembers];
