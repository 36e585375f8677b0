import { join } from 'node:path';
import type { Artifact, Deployment, ModuleId, Project, ProjectPlugin } from 'stowline';
import { cartridgeDeployment, cartridgesDirectory, destination } from '../extensions/cartridge-deployment';
import { escapeMarkup } from '../support/escape-markup';
import { addArchives } from './infrastructure-deployment';

/** The server reads an Ivy descriptor from each cartridge, and a Maven library has none. */
function descriptorFor({ org, name, revision }: ModuleId): string {
  const attributes = Object.entries({ organisation: org, module: name, revision })
    .map(([key, value]) => `${key}="${escapeMarkup(value)}"`)
    .join(' ');
  return `<?xml version="1.0" encoding="UTF-8"?>\n<ivy-module version="2.0">\n  <info ${attributes}/>\n</ivy-module>\n`;
}

export function cartridgeName(project: Project): string {
  return project.module?.name ?? project.name;
}

function addCode(project: Project, d: Deployment): void {
  const { module } = project;
  const directory = cartridgesDirectory(project);
  const home = join(directory, cartridgeName(project));
  const isMaven = module?.format === 'maven';
  // Maven calls some jars bundles.
  const isJar = ({ type, ext }: Artifact): boolean => type === 'jar' || (isMaven && type === 'bundle' && ext === 'jar');
  d.directories.add('cartridge', { path: home });
  d.files.add('cartridge', {
    from: project.artifacts({ type: 'cartridge', extract: true }),
    into: directory,
    optional: true,
  });
  d.files.add('jar', { from: project.artifacts({ matching: isJar }), into: join(home, 'release/lib'), optional: true });
  if (!module) return;
  const descriptor = isMaven
    ? { content: { 'ivy.xml': descriptorFor(module) } }
    : { from: project.artifacts({ descriptor: true }) };
  d.files.add('ivy', { ...descriptor, into: join(home, 'release'), fallback: true });
}

/** For a component's script: deploys it as a cartridge, in the file sets `cartridge`, `jar`, `ivy`, `share` and `javadoc`. */
export function cartridgeDeploymentPlugin(): ProjectPlugin {
  return {
    name: 'intershop:cartridge',
    apply(project): void {
      project.deployment((d) => {
        const { includeShare, shareDirectory, includeJavadoc, javadocDirectory } = project.get(cartridgeDeployment);
        if (d.target.includeCartridges) addCode(project, d);
        if (includeShare) addArchives(project, d, 'share', destination(project, shareDirectory));
        if (!includeJavadoc) return;
        const folder = `${cartridgeName(project)}/`;
        d.files.add('javadoc', {
          from: project.artifacts({ type: 'javadoc', extract: true }),
          into: destination(project, javadocDirectory),
          optional: true,
          rename: (path) => (path.startsWith(folder) ? path : folder + path),
        });
      });
    },
  };
}
