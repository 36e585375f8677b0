import type { Plugin } from '../api/config';
import type { Deployment } from '../api/deployment';
import type { Extension, Project, ProjectPlugin } from '../api/project';
import type { ArtifactSource } from '../api/sources';
import { suitsPlatform } from '../model/default-script';
import { checkOptions } from '../support/check-options';
import { selects } from './selects';

export interface FixSettings {
  /** The fixes that this one supersedes where both have a file, by their project names. */
  readonly winsOver: readonly string[];
  /** Relative to `target.localDirectory`. Default: `lib`. */
  readonly jarDirectory: string;
  /** Where the cartridges are. Default: `system/cartridges` in the share. */
  readonly cartridgesDirectory: ((project: Project) => string) | undefined;
}

/** Where a fix puts its files, and which other fixes it supersedes. */
export const fixSettings: Extension<FixSettings> = {
  name: 'fixSettings',
  defaults: { winsOver: [], jarDirectory: 'lib', cartridgesDirectory: undefined },
  validate: ({ winsOver }) => (Array.isArray(winsOver) ? [] : ["'winsOver' must be a list of project names."]),
};

const cartridgesInShare = 'system/cartridges';

function addFiles(project: Project, d: Deployment, supersedes: readonly string[]): void {
  const { winsOver, jarDirectory, cartridgesDirectory } = project.get(fixSettings);
  const wins = { replaces: true, optional: true, winsOver: [...supersedes, ...winsOver] };
  const matching = suitsPlatform(d.target.platform, project.module?.artifacts ?? []);
  const archives = (type: string): ArtifactSource => project.artifacts({ type, matching, extract: true });
  if (d.target.includeLocal) {
    d.files.add('local', { ...wins, from: archives('local') });
    d.files.add('jar', { ...wins, from: project.artifacts({ type: 'jar', matching }), into: jarDirectory });
  }
  // A share archive holds cartridge files at their usual place, and they have to follow cartridges that are elsewhere.
  const cartridges = cartridgesDirectory?.(project);
  const moved = `${cartridgesInShare}/**`;
  const exclude = cartridges === undefined ? [] : ['system', moved];
  if (d.target.includeShare) {
    d.files.add('share', { ...wins, from: archives('share'), into: d.target.shareDirectory, exclude });
  }
  if (!d.target.includeCartridges) return;
  d.files.add('cartridge', {
    ...wins,
    from: archives('cartridge'),
    into: cartridges ?? d.target.share(cartridgesInShare),
  });
  if (cartridges === undefined) return;
  const rename = (path: string): string => path.slice(cartridgesInShare.length + 1);
  d.files.add('sharedCartridge', { ...wins, from: archives('share'), into: cartridges, include: moved, rename });
}

/** For a fix's script: its files take the place of other components' files, and its jars go to `<local>/lib`. */
export function customFix(options: Partial<Pick<FixSettings, 'winsOver'>> = {}): ProjectPlugin {
  checkOptions('customFix()', options, { winsOver: 'array' });
  return {
    name: 'custom-fix',
    apply: (project) => project.deployment((d) => addFiles(project, d, options.winsOver ?? [])),
  };
}

/** For the config's `plugins`: these modules (`name`, `org:name` or `org:*`) are fixes and need no script. */
export function customFixes(...modules: string[]): Plugin {
  return {
    name: `custom-fixes(${modules.join(', ')})`,
    componentDefault: ({ module }) =>
      module && modules.some((selector) => selects(selector, module)) ? (fix) => fix.apply(customFix()) : undefined,
  };
}
