import type { ProjectGraph } from '../model/project-node';
import { rootPath } from '../model/task-names';
import { isSameResource } from '../plan/plan-resources';
import { moduleKey } from '../repository/module-id';
import { identityOf } from '../run/identity';
import type { PlannedDeployment } from '../run/overseer';
import { shownSteps } from '../run/steps';
import { needsSecrets, unstoredOf } from '../services/unstored';
import { readHistory } from '../state/history';
import { chainOf } from '../state/history-chain';
import type { IndexHeader } from '../state/records';
import { containsSecret, redact } from '../support/secrets/registry';
import { isSame } from './compare-plans';
import { describeScripts, describeVariables } from './describe-inputs';
import { describePaths } from './describe-paths';
import { type Digests, withoutPasswords } from './digests';
import type { Places } from './places';
import { allowances, planFormat, planVersion, type SavedDeclaration, type SavedPlan } from './saved-plan';

/** A command's declaration names its state, so it is another wherever a job has restored that state. */
function hasOnlyMoved(installed: unknown, declared: unknown): boolean {
  const [from, to] = [installed, declared].map((spec): { origin?: string } => Object(spec));
  return from?.origin !== to?.origin && isSame({ ...from, origin: '' }, { ...to, origin: '' });
}

/** The unchanged ones too, as a run starts them. */
function describeDeclarations({ run }: PlannedDeployment, places: Places, digests: Digests): SavedPlan['declarations'] {
  const { changes, resources } = run.resources;
  const root = run.graph?.projects.get(rootPath)?.api;
  const removed = changes.filter(({ action }) => action === 'remove').map(({ resource }) => resource);
  const described = [...resources, ...removed].map((resource): [string, SavedDeclaration] => {
    const { type, path, task, spec } = resource;
    const name = `${type} ${places.inText(path)}`;
    const change = changes.find((other) => isSameResource(other.resource, resource));
    const installed = run.state.index.header?.resources.find((other) => isSameResource(other, resource));
    const action = change?.action === 'update' && hasOnlyMoved(installed?.spec, spec) ? undefined : change?.action;
    const { env, headers, input, run: work } = unstoredOf(root, { name: type }, resource);
    const hasSecrets = (env ?? headers ?? input) !== undefined && needsSecrets(spec as object);
    // The script that spells a secret in a function vouches for that function.
    const open = work && containsSecret(String(work)) ? { ...(spec as object), functionHash: undefined } : spec;
    const shown = withoutPasswords(open);
    const hidden = [
      ...(hasSecrets ? [env, headers, input] : []),
      ...(isSame(shown, open) ? [] : [places.inData(open)]),
    ];
    const secrets = hidden.length > 0 && digests.ofSecret(`the ${name}`, JSON.stringify(hidden));
    return [name, { action, task, spec: places.inData(shown), ...secrets }];
  });
  return Object.fromEntries(described);
}

function describeModules({ assembly, components, fileSets = [] }: IndexHeader): SavedPlan['modules'] {
  const revisions = new Map<string, string>();
  const add = (name: string, revision: string): void => {
    revisions.set(name, revisions.has(name) ? `${revisions.get(name)}, ${revision}` : revision);
  };
  for (const module of assembly ? [assembly, ...components] : components) add(moduleKey(module), module.revision);
  for (const { name, version } of fileSets) add(name, version);
  return Object.fromEntries(revisions);
}

/** The same deployment gives the same description, whenever and from whichever checkout it is planned. */
export async function describePlan(
  deployment: PlannedDeployment,
  places: Places,
  digests: Digests,
  selectors: SavedPlan['selectors'],
): Promise<SavedPlan> {
  const { session, run, steps } = deployment;
  const header = run.header as IndexHeader;
  const paths = await describePaths(deployment, places, digests);
  const declarations = describeDeclarations(deployment, places, digests);
  const variables = describeVariables(run.graph as ProjectGraph, digests);
  const scripts = describeScripts(session, digests);
  return {
    format: planFormat,
    version: planVersion,
    ...identityOf(header),
    targets: places.targets,
    allows: allowances.filter((name) => session.options[name]),
    lastRun: chainOf(readHistory(session.site.stateDirectory)).at(-1)?.id ?? 0,
    key: digests.key?.id,
    modules: describeModules(header),
    selectors,
    moduleScripts: header.scripts,
    scripts: Object.fromEntries(scripts),
    variables: Object.fromEntries(variables),
    declarations,
    // `plan --validate` runs more validations than a deployment does. They change nothing.
    steps: shownSteps(steps)
      .filter(({ phase }) => phase !== 'validate')
      .map(({ phase, description }) => `${phase}: ${redact(places.inText(description))}`),
    paths: Object.fromEntries(paths),
  };
}
