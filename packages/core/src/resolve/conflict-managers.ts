import type { ConflictRule, Dependency } from '../repository/descriptor';
import { moduleKey } from '../repository/module-id';
import { acceptsRevision, isDynamic } from '../repository/revisions';
import { matchesModule } from '../repository/rules';
import { type Problem, throwProblems } from '../support/error';
import type { Choice, Conflicts } from './conflicts';
import { type Caller, configLabel } from './graph';
import type { ModuleLoader } from './module-loader';

/** A dependency with the revision that it stands for. */
interface Bid extends Dependency {
  readonly selector: string;
  readonly caller: string;
}

interface Outcome {
  readonly chosen: readonly Bid[];
  /** All that were made beneath a module, with those that have lost there. */
  readonly all: readonly Bid[];
}

function distinct(bids: readonly Bid[]): string[] {
  return [...new Set(bids.map(({ revision }) => revision))];
}

/**
 * For the modules that a `conflict` element names. As in Ivy, each module's manager judges the revisions that it asks
 * for and those that have survived beneath it, and passes its choice up.
 */
export class ConflictManagers {
  /** By module, the latest first. */
  private survivors = new Map<string, readonly Bid[]>();
  private readonly tried = new Set<string>();
  private problems: Problem[] = [];
  private warnings: string[] = [];

  constructor(
    private readonly loader: ModuleLoader,
    private readonly conflicts: Conflicts,
  ) {}

  decides(dependency: Dependency): boolean {
    return this.survivors.size > 0 && this.survivors.has(moduleKey(dependency));
  }

  /** Undefined where a manager has let no revision pass. */
  async choose(dependency: Dependency): Promise<Choice | undefined> {
    const survivors = this.survivors.get(moduleKey(dependency)) ?? [];
    const revision = await this.revisionOf(dependency);
    if (isDynamic(revision) || survivors.some((bid) => bid.revision === revision))
      return { loaded: await this.loader.load(dependency) };
    return survivors[0] && { loaded: await this.loader.load(survivors[0]), reason: 'evicted' };
  }

  /** Judges a walk. True if that changes a choice, so that the graph must be walked again. */
  async review(roots: readonly Caller[], callers: readonly Caller[]): Promise<boolean> {
    const rules = callers.flatMap(({ descriptor }) => descriptor.conflictRules ?? []);
    const special = rules.filter(({ manager }) => manager !== 'latest-revision');
    if (special.length === 0 && this.survivors.size === 0) return false;
    const asked = callers.flatMap(({ asks }) => [...asks.values()]);
    const managed = asked.filter((dependency) => special.some((rule) => matchesModule(rule, dependency)));
    const before = this.state();
    this.tried.add(before);
    this.problems = [];
    this.warnings = [];
    this.survivors = new Map();
    for (const key of new Set(managed.map(moduleKey))) {
      const judged = new Map<Caller, Outcome>();
      const outcomes: Outcome[] = [];
      for (const root of roots) outcomes.push(await this.beneath(root, key, judged));
      this.survivors.set(key, await this.amongEquals(outcomes));
    }
    if (this.state() === before) return false;
    if (!this.tried.has(this.state())) return true;
    const message = `The conflict managers never settle on revisions of ${[...this.survivors.keys()].join(', ')}.`;
    this.problems.push({ code: 'VERSION_CONFLICT', message, hint: 'Choose them with an override.' });
    return false;
  }

  /** Says what the last review found. */
  conclude(): void {
    throwProblems(this.problems);
    for (const warning of this.warnings) this.loader.warn(warning);
  }

  private state(): string {
    return JSON.stringify([...this.survivors].map(([key, bids]) => [key, distinct(bids)]).sort());
  }

  private async revisionOf(dependency: Dependency): Promise<string> {
    const module = isDynamic(dependency.revision) ? (await this.loader.load(dependency)).module : undefined;
    return module?.descriptor.id.revision ?? dependency.revision;
  }

  private async latestFirst(bids: readonly Bid[]): Promise<Bid[]> {
    const sorted: Bid[] = [];
    for (const bid of bids) {
      let place = sorted.length;
      while (place > 0 && (await this.conflicts.isLater(bid, sorted[place - 1] as Bid))) place--;
      sorted.splice(place, 0, bid);
    }
    return sorted;
  }

  /** The config has no manager: of what its modules have chosen, the choice that holds the latest revision stands. */
  private async amongEquals(outcomes: readonly Outcome[]): Promise<Bid[]> {
    const choices = outcomes.map(({ chosen }) => chosen);
    const [latest] = await this.latestFirst(choices.flat());
    return choices.filter((bids) => bids.some(({ revision }) => revision === latest?.revision)).flat();
  }

  private async beneath(caller: Caller, key: string, judged: Map<Caller, Outcome>): Promise<Outcome> {
    const known = judged.get(caller);
    if (known) return known;
    judged.set(caller, { chosen: [], all: [] });
    const own: Bid[] = [];
    for (const dependency of caller.asks.values()) {
      if (moduleKey(dependency) !== key) continue;
      const revision = await this.revisionOf(dependency);
      own.push({ ...dependency, revision, selector: dependency.revision, caller: caller.label });
    }
    const outcomes = own.map((bid): Outcome => ({ chosen: [bid], all: [bid] }));
    for (const { node } of caller.edges.values()) outcomes.push(await this.beneath(node, key, judged));
    const all = [...new Set(outcomes.flatMap((outcome) => outcome.all))];
    const arrived = [...new Set(outcomes.flatMap((outcome) => outcome.chosen))];
    const rule = caller.descriptor.conflictRules?.find((candidate) => all[0] && matchesModule(candidate, all[0]));
    const lost = distinct(all).filter((revision) => !distinct(arrived).includes(revision));
    if (
      rule &&
      rule.manager !== 'latest-revision' &&
      lost.some((revision) => rule.revisions?.includes(revision) ?? true)
    ) {
      this.warnings.push(
        `${key} ${lost.join(', ')} has lost further down before the conflict manager of ${caller.label} sees it. Ivy's result then depends on the order of its walk.`,
      );
    }
    // Who names a revision means it, also where a later one stands beside it further down.
    const bids = await this.latestFirst(rule?.revisions ? all : arrived);
    const forced = own.filter(({ force }) => force);
    const chosen =
      caller.label === configLabel ? await this.amongEquals(outcomes) : await this.judge(caller, rule, bids, forced);
    judged.set(caller, { chosen, all });
    return { chosen, all };
  }

  private async judge({ label }: Caller, rule: ConflictRule | undefined, bids: Bid[], forced: Bid[]): Promise<Bid[]> {
    const [latest] = bids;
    if (!latest) return [];
    const { manager = 'latest-revision', revisions } = rule ?? {};
    const key = moduleKey(latest);
    const only = ({ revision }: Bid): Bid[] => bids.filter((bid) => bid.revision === revision);
    if (revisions) {
      const allowed = bids.filter(({ revision }) => revisions.includes(revision));
      const warning = `${label} allows only ${revisions.join(', ')} of ${key}, and so drops ${distinct(bids).join(', ')}.`;
      if (allowed.length === 0) this.warnings.push(warning);
      return allowed;
    }
    if (manager === 'all' || distinct(bids).length === 1) return bids;
    if (forced[0] && manager !== 'strict') return only(forced[0]);
    if (manager === 'strict' || manager === 'latest-compatible') {
      const suitsAll = ({ revision }: Bid): boolean =>
        bids.every(({ selector }) => acceptsRevision(selector, revision));
      const compatible = manager === 'strict' ? undefined : bids.find(suitsAll);
      if (compatible) return only(compatible);
      const asks = [...new Set(bids.map(({ selector, caller }) => `\n  ${selector} from ${caller}`))].join('');
      const message = `The conflict manager '${manager}' of ${label} forbids these revisions of ${key} to meet:${asks}`;
      this.problems.push({ code: 'VERSION_CONFLICT', message, hint: `Choose one with an override in ${label}.` });
    } else if (manager !== 'latest-revision') {
      const winner = manager === 'latest-time' ? await this.lastPublished(bids) : undefined;
      const rule = winner
        ? "by their descriptors' publication dates, where Ivy takes the files' times"
        : 'by their order';
      this.warnings.push(
        `${label} sets the conflict manager '${manager}'. Of ${key} ${distinct(bids).join(', ')}, ${(winner ?? latest).revision} wins ${rule}.`,
      );
      return only(winner ?? latest);
    }
    return only(latest);
  }

  /** A file's time does not survive a cache, a mirror or a bundle. */
  private async lastPublished(bids: readonly Bid[]): Promise<Bid | undefined> {
    const dates = await Promise.all(
      bids.map(async (bid) => (await this.loader.load(bid)).module?.descriptor.publication),
    );
    return dates.includes(undefined) ? undefined : bids[dates.indexOf(dates.toSorted().at(-1))];
  }
}
