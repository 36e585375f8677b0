import type { Artifact } from '../../api/modules';
import { formatId, moduleKey, parseArtifactNotation } from '../../repository/module-id';
import type { PublishedModule } from '../../repository/module-source';
import { invalidDescriptor } from '../../repository/xml';
import { type Problem, throwProblems } from '../../support/error';
import { dependencyOnModule, type ModuleLoader } from '../module-loader';
import { type Candidate, type Contest, isAbsence, ProjectGraph, versionlessIn } from './project-graph';

export interface ClasspathEntry {
  readonly module: PublishedModule;
  readonly artifact: Artifact;
}

function notFromMaven({ descriptor, repository }: PublishedModule): Problem[] {
  if (descriptor.format === 'maven') return [];
  const message = `classpath() reads POMs, but ${formatId(descriptor.id)} comes from the Ivy repository ${repository}.`;
  const hint = "Put a maven() repository that has it first, or name the module under 'components'.";
  return [{ code: 'NOT_A_MAVEN_MODULE', message, hint }];
}

async function loadProject(notation: string, loader: ModuleLoader): Promise<PublishedModule> {
  const trail = new Set<PublishedModule>();
  let module = await loader.require(notation);
  for (let moved = module.descriptor.relocation; moved; moved = module.descriptor.relocation) {
    if (trail.has(module)) throw invalidDescriptor(formatId(module.descriptor.id), 'its relocation leads back to it.');
    trail.add(module);
    const loaded = await loader.load(dependencyOnModule(moved));
    if (!loaded.module) throw loaded.error;
    module = loaded.module;
  }
  throwProblems(notFromMaven(module));
  return module;
}

/** The project's own scope for an artifact is final. Otherwise it runs if any way to it does. */
function runningContests(contests: readonly Contest[]): Contest[] {
  const winners = new Set<Candidate | undefined>([undefined]);
  const running = new Set<Contest>();
  const runs = ({ scope, parent, isScopeManaged }: Candidate): boolean =>
    !['test', 'provided', 'system'].includes(scope) && (isScopeManaged || winners.has(parent));
  for (let known = -1; known < running.size; ) {
    known = running.size;
    for (const contest of contests) {
      const { candidates, winner } = contest;
      const deciding = candidates[0]?.parent ? candidates : candidates.slice(0, 1);
      if (winner?.scope === 'system' || !deciding.some(runs)) continue;
      running.add(contest);
      winners.add(winner);
    }
  }
  return contests.filter((contest) => running.has(contest));
}

function problemsOf(contest: Contest, project: string): Problem[] {
  const wayTo = ({ parent }: Candidate): string => (parent ? `${wayTo(parent)} > ${formatId(parent.id)}` : project);
  const { candidates, winner } = contest;
  if (winner?.module) return notFromMaven(winner.module);
  const failed = winner ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (failed?.error) {
    const suffix = `\n  asked for by ${wayTo(failed)}`;
    return failed.error.problems.map((problem) => ({ ...problem, message: problem.message + suffix }));
  }
  const ranges = contest.ranges.map((range) => {
    const stating = candidates.find((candidate) => candidate.range === range);
    return `\n  ${range} from ${stating ? wayTo(stating) : 'beneath a version that this range evicts'}`;
  });
  return [
    {
      code: 'VERSION_CONFLICT',
      message: `No version of ${moduleKey((candidates[0] as Candidate).id)} in the repositories lies in every range:${ranges.join('')}`,
      hint: `Choose a version in the dependencyManagement of ${project}.`,
    },
  ];
}

function warnOf({ descriptor, documents }: PublishedModule, loader: ModuleLoader): void {
  const id = formatId(descriptor.id);
  for (const warning of descriptor.warnings ?? []) loader.warn(warning);
  if (documents.length === 0) loader.warn(`${id} has no POM, so the classpath holds none of its dependencies.`);
}

/** The project's own file, then what Maven gives that project at run time, the nearest first. */
export async function resolveClasspath(
  notation: string,
  loader: ModuleLoader,
): Promise<{ project: PublishedModule; entries: ClasspathEntry[] }> {
  const project = await loadProject(notation, loader);
  const { id, pom, artifacts } = project.descriptor;
  const picked = parseArtifactNotation(notation).artifact;
  const own = picked ? { ...picked, name: id.name } : pom?.packaging === 'pom' ? undefined : artifacts[0]?.artifact;
  const entries: ClasspathEntry[] = own ? [{ module: project, artifact: own }] : [];
  warnOf(project, loader);

  const contests = pom ? await new ProjectGraph(pom, loader).resolve() : [];
  const failures = contests.flatMap(({ candidates }) => candidates.flatMap(({ error }) => error?.problems ?? []));
  // Of what does not run, Maven needs no POM. A server that fails is another matter: the POM may decide a version.
  const serious = failures.filter(({ code }) => !isAbsence(code) && code !== 'INVALID_DESCRIPTOR');
  throwProblems([...new Map(serious.map((problem) => [problem.message, problem])).values()]);
  const running = runningContests(contests);
  throwProblems(running.flatMap((contest) => problemsOf(contest, formatId(id))));

  for (const { winner } of running) {
    const { module, artifact } = winner as Candidate & ClasspathEntry;
    const versionless = versionlessIn(module.descriptor.pom);
    if (versionless) {
      loader.warn(
        `The POM of ${formatId(module.descriptor.id)} gives ${moduleKey(versionless)} no version. As in Maven, the classpath holds none of its dependencies.`,
      );
    }
    warnOf(module, loader);
    if (artifact.ext !== 'pom') entries.push({ module, artifact });
  }
  return { project, entries };
}
