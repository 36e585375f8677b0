import { relative } from 'node:path';
import {
  type Assembly,
  type AssemblyConfig,
  type AssemblyContext,
  type AssemblySources,
  StowlineError,
} from 'stowline';
import { withAbsoluteOptions } from '../developer-loop/gradle-script';
import { GradleBuild } from './gradle-build';
import { excludedBy, namedArguments, notationOf } from './notation';

/** All of the build but its assembly, so that repositories and versions may be named below it. */
function sourcesOf(file: string, { properties }: AssemblyContext): AssemblySources | undefined {
  try {
    return new GradleBuild({ file, properties }).run().sources();
  } catch {
    // The whole run meets the same fault, unless it came from leaving the assembly out.
    return undefined;
  }
}

/** A script cannot wait for a repository. It is run again each time that it has asked for an assembly not yet read. */
async function runBuild(file: string, context: AssemblyContext): Promise<GradleBuild> {
  const found = new Map<string, Assembly | Error>();
  const sources = sourcesOf(file, context);
  for (;;) {
    const wanted = new Map<string, AssemblySources>();
    const find = (notation: string, asking: GradleBuild): Assembly => {
      const assembly = found.get(notation);
      if (!assembly) wanted.set(notation, sources ?? asking.sources());
      if (assembly && !(assembly instanceof Error)) return assembly;
      throw assembly ?? new Error(`${notation} has not been read yet.`);
    };
    try {
      const build = new GradleBuild({ file, properties: context.properties, find }).run();
      if (wanted.size === 0) return build;
    } catch (error) {
      if (wanted.size === 0) throw error;
    }
    for (const [notation, from] of wanted)
      found.set(notation, await context.find(notation, from).catch((error: Error) => error));
  }
}

function report({ printed, passedOver }: GradleBuild, { reporter, directory }: AssemblyContext): void {
  for (const message of printed) reporter.info(message);
  for (const [file, lines] of passedOver) {
    const listed = [...lines].sort((a, b) => a[1] - b[1]).map(([what, line]) => `${what} (line ${line})`);
    reporter.warn(`Passed over in ${relative(directory, file)}: ${listed.join(', ')}.`);
  }
}

function configOf(build: GradleBuild, file: string, given: string | undefined): AssemblyConfig {
  const { project } = build;
  if (!project.hasAssembly) {
    const hint = "Name the folder whose build.gradle has the block 'assembly'.";
    throw new StowlineError({ code: 'NOT_A_DEFINITION', message: `${file} defines no assembly.`, hint });
  }
  const { module, everywhere } = project;
  const revision = given ?? project.revision;
  if (revision === undefined) {
    const message = `${module} has no version, or one that only a plugin of Gradle's can work out.`;
    throw new StowlineError({ code: 'MISSING_OPTION', message, hint: 'Pass -P version=… or --revision.' });
  }
  if (project.plugins.has('set')) project.assembly.include('default', build.subprojects());
  const config = project.assembly.toConfig();
  return {
    ...config,
    ...build.sources(),
    id: `${module}:${revision}`,
    force: [...(config.force ?? []), ...everywhere.force.map(notationOf)],
    exclude: everywhere.exclude.map((rule) => excludedBy(namedArguments('exclude', rule, ['group', 'module']))),
  };
}

/** The assembly that a `build.gradle` defines. */
export async function assemblyOf(file: string, context: AssemblyContext): Promise<AssemblyConfig> {
  const properties = withAbsoluteOptions(context.properties, process.cwd());
  const build = await runBuild(file, { ...context, properties });
  report(build, context);
  return build.within(() => configOf(build, file, context.revision));
}
