import { basename, dirname } from 'node:path';
import type { ComponentScript } from '../api/project';
import type { LoadedConfig } from '../config/load-config';
import type { Resolution, ResolvedModule } from '../resolve/resolution';
import type { ScriptLoader } from '../scripts/script-loader';
import { scriptError } from '../scripts/script-location';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { checkName } from './declarations';
import { defaultScript } from './default-script';
import { type Author, Evaluation } from './evaluation';
import { type LocatedScript, locateFolderScript } from './locate-scripts';
import { type ProjectGraph, ProjectNode } from './project-node';
import { startGroovy } from './start-groovy';
import { TaskRegistry } from './task-registry';

export interface ConfigureRequest {
  readonly config: LoadedConfig;
  readonly resolution: Pick<
    Resolution,
    'assembly' | 'hostType' | 'environment' | 'components' | 'requested' | 'remote'
  >;
  readonly scripts: ReadonlyMap<ResolvedModule, LocatedScript>;
  readonly loader: ScriptLoader;
}

interface Component {
  readonly name: string;
  readonly resolved?: ResolvedModule;
  readonly script: LocatedScript;
}

/** Whether a value of the config's `components` names a module, as opposed to a folder. */
export function isModuleNotation(value: string): boolean {
  return /^[^:/\\.][^:/\\]*:[^:/\\]+(:|$)/.test(value);
}

/** The assembly's members first, then the config's `components` in their order, each after what it brings with it. */
function listComponents({ config, resolution, scripts }: ConfigureRequest): Component[] {
  const entries = Object.entries(config.values.components ?? {});
  const names = new Map(entries.map(([name, value]) => [resolution.requested.get(value), name]));
  const taken = new Set(entries.map(([name]) => name));
  const components = resolution.components.map((resolved): Component => {
    const { org, name: own } = resolved.module;
    // A conflict manager may keep several revisions of one module.
    const free = [own, `${org}.${own}`].find((candidate) => !taken.has(candidate));
    const name = names.get(resolved) ?? free ?? `${org}.${own}-${resolved.module.revision}`;
    taken.add(name);
    return { name, resolved, script: scripts.get(resolved) ?? {} };
  });
  const problems: Problem[] = [];
  entries.forEach(([name, value], position) => {
    try {
      checkName('component', name);
      if (isModuleNotation(value)) return;
      const later = entries.slice(position + 1).map(([laterName]) => laterName);
      const before = components.findIndex((component) => later.includes(component.name));
      const script = locateFolderScript(name, value, config);
      components.splice(before < 0 ? components.length : before, 0, { name, script });
    } catch (error) {
      problems.push(...scriptError(error, config.file).problems);
    }
  });
  throwProblems(problems);
  return components;
}

async function loadScript(file: string, loader: ScriptLoader): Promise<ComponentScript> {
  const script = await loader.defaultExportOf(file);
  if (typeof script === 'function') return script as ComponentScript;
  throw new StowlineError({
    code: 'NOT_A_COMPONENT',
    message: `${file} does not export a component.`,
    hint: "Write 'export default defineComponent((project) => { … })'.",
  });
}

/** Makes a project per component and runs the scripts. Scripts only register; nothing is written. */
export async function configure(request: ConfigureRequest): Promise<ProjectGraph> {
  const { config, resolution, scripts, loader } = request;
  const inConfig = (role: Author['role']): Author => ({ role, file: config.file, directory: dirname(config.file) });
  const evaluation = new Evaluation(inConfig('plugin'));
  const graph: ProjectGraph = { config, resolution, projects: new Map(), tasks: new TaskRegistry(), evaluation };

  const rootName = resolution.assembly?.module.name ?? basename(config.site.installationDirectory);
  const root = new ProjectNode(graph, rootName, resolution.assembly);
  const components = listComponents(request).map(({ name, resolved, script }) => {
    const project = new ProjectNode(graph, name, resolved, root);
    if (script.file) project.directory = dirname(script.file);
    return { project, script };
  });
  for (const project of [root, ...components.map(({ project }) => project)]) graph.projects.set(project.path, project);

  const assemblyScript = resolution.assembly && scripts.get(resolution.assembly);
  const groovy = await startGroovy(graph, root, [assemblyScript, ...components.map(({ script }) => script)], loader);

  const runScript = (
    role: Author['role'],
    { file = '', isGroovy }: LocatedScript,
    project: ProjectNode,
  ): Promise<void> =>
    evaluation.run({ role, file, directory: dirname(file) }, async () =>
      isGroovy ? groovy?.runScript(file, project.api) : (await loadScript(file, loader))(project.api),
    );
  const runDefault = ({ api }: ProjectNode): unknown => {
    const offered = config.plugins.reduceRight<ComponentScript | undefined>(
      (script, plugin) => script ?? plugin.componentDefault?.(api),
      undefined,
    );
    return (offered ?? groovy?.componentDefault(api) ?? defaultScript)(api);
  };

  await evaluation.run(inConfig('plugin'), () => {
    for (const plugin of config.plugins) {
      for (const project of graph.projects.values()) plugin.extend?.(project.api, project.dsl);
    }
    for (const plugin of config.plugins) root.apply(plugin);
  });
  if (assemblyScript?.file) await runScript('assembly', assemblyScript, root);
  await evaluation.run(inConfig('operator'), () => config.values.configure?.(root.api));
  groovy?.evaluated(root.api);
  for (const { project, script } of components) {
    await (script.file
      ? runScript('component', script, project)
      : evaluation.run(inConfig('component'), () => runDefault(project)));
    groovy?.evaluated(project.api);
  }
  if (groovy) graph.config = { ...config, values: groovy.declare() };
  await evaluation.run(inConfig('operator'), () =>
    throwProblems([...graph.projects.values()].flatMap((project) => project.extensions.problems())),
  );
  await evaluation.runBlocks();
  return graph;
}
