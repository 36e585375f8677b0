import type { Module } from '../api/modules';
import { type Descriptor, defaultDescriptor } from '../repository/descriptor';
import { formatId, parseNotation } from '../repository/module-id';
import type { PublishedModule } from '../repository/module-source';
import { describeAssembly, describeModule, idOf } from './describe-module';
import { type Caller, configLabel, type GraphNode, type GraphRoot } from './graph';
import { hostIncludingEverything } from './host-including-everything';
import { chooseHost, type HostChoice } from './host-types';
import { dependencyOn, type ModuleLoader } from './module-loader';
import type { DependencyEdge, Resolution, ResolvedModule } from './resolution';
import { resolveGraph } from './resolve-graph';

function nodesOf({ descriptor, edges }: Caller): GraphNode[] {
  return descriptor.dependencies.flatMap((dependency) => edges.get(dependency)?.node ?? []);
}

function edgesOf({ descriptor, edges }: Caller): DependencyEdge[] {
  const listed = new Map<string, DependencyEdge>();
  for (const dependency of descriptor.dependencies) {
    const edge = edges.get(dependency);
    if (edge)
      listed.set(formatId(dependency), {
        asked: idOf(dependency),
        selected: edge.node.descriptor.id,
        reason: edge.reason,
      });
  }
  return [...listed.values()];
}

/** What the roots name keeps its order; every other module comes before the first that needs it. */
function deploymentOrder(roots: readonly Caller[]): GraphNode[] {
  const named = new Set(roots.flatMap(nodesOf));
  const seen = new Set(named);
  const order: GraphNode[] = [];
  const place = (node: GraphNode): void => {
    for (const child of nodesOf(node)) {
      if (seen.has(child)) continue;
      seen.add(child);
      place(child);
    }
    order.push(node);
  };
  for (const node of named) place(node);
  return order;
}

/** Resolves one host type and environment. */
export async function resolveHost(
  request: HostChoice & { readonly assembly?: string; readonly modules: readonly string[] },
  loader: ModuleLoader,
): Promise<Resolution> {
  const asked = new Map(request.modules.map((notation) => [notation, dependencyOn(notation)]));
  const config: Descriptor = {
    ...defaultDescriptor({ org: '', name: '', revision: '' }, 'ivy'),
    dependencies: [...asked.values()],
  };
  const roots: GraphRoot[] = [{ label: configLabel, descriptor: config, confs: ['default'] }];

  const assembly = request.assembly === undefined ? undefined : await loader.require(request.assembly);
  const host = assembly && chooseHost(assembly.descriptor, request);
  if (assembly && host)
    roots.unshift({ label: formatId(assembly.descriptor.id), descriptor: assembly.descriptor, confs: host.confs });

  const callers = await resolveGraph(roots, loader);
  const [assemblyCaller, configCaller] = assembly ? callers : [undefined, ...callers];
  const resolved = <Kind extends Module>(
    module: Kind,
    published: PublishedModule,
    caller: Caller,
  ): ResolvedModule & { module: Kind } => ({
    module,
    repository: published.repository,
    edges: edgesOf(caller),
    fetch: (artifact) => loader.fetch(published, artifact),
    fetchDescriptor: async () => published.documents[0]?.file,
  });
  const components = new Map<GraphNode | undefined, ResolvedModule>();
  for (const node of deploymentOrder(callers)) {
    components.set(node, resolved(describeModule(node.descriptor, [...node.artifacts.values()]), node.published, node));
  }
  const requested = new Map<string, ResolvedModule>();
  for (const [notation, dependency] of asked) {
    const component = components.get(configCaller?.edges.get(dependency)?.node);
    if (component) requested.set(notation, component);
  }
  const edges = configCaller ? edgesOf(configCaller) : [];
  if (assembly && request.assembly) {
    const selector = parseNotation(request.assembly);
    const selected = assembly.descriptor.id;
    edges.unshift({
      asked: selector,
      selected,
      reason: selector.revision === selected.revision ? undefined : 'dynamic',
    });
  }
  const ids = [...components.values()].map(({ module }) => module);
  return {
    assembly:
      assembly && assemblyCaller && resolved(describeAssembly(assembly.descriptor, ids), assembly, assemblyCaller),
    hostType: host?.hostType ?? hostIncludingEverything(request.hostType),
    environment: request.environment,
    components: [...components.values()],
    requested,
    edges,
    close: () => loader.close(),
  };
}
