import { isAbsolute, sep } from 'node:path';
import type { LoadedConfig } from '../config/load-config';
import { isWithin, slashName, slashPathFrom, toNativePath, toSlashPath } from '../support/paths';
import type { SavedPlan, SavedTarget } from './saved-plan';

/** Puts names in place of the folders that differ from one checkout to the next. */
export class Places {
  /** The deepest first. */
  private readonly folders: readonly (readonly [name: string, path: string])[];
  private readonly pattern: RegExp;

  constructor(private readonly config: LoadedConfig) {
    const { localDirectory, shareDirectory, site } = config;
    this.folders = Object.entries({
      '<local>': localDirectory,
      '<share>': shareDirectory,
      '<state>': site.stateDirectory,
      '<installation>': site.installationDirectory,
      '<config>': site.configDirectory,
    })
      .filter(([, path]) => !path.endsWith(sep))
      .sort(([, a], [, b]) => b.length - a.length);
    const choices = this.folders.map(([, path]) => path.replace(/\W/g, '\\$&'));
    this.pattern = new RegExp(`(?:${choices.join('|')})(?![\\w-]|\\.\\w)`, 'g');
  }

  get targets(): SavedPlan['targets'] {
    const { localDirectory, shareDirectory, site, values } = this.config;
    const targetOf = (path: string, given: string): SavedTarget => ({
      absolute: isAbsolute(given) ? path : undefined,
      relative:
        !isAbsolute(given) || isWithin(site.installationDirectory, path)
          ? slashPathFrom(site.installationDirectory, path)
          : undefined,
    });
    const { target } = values;
    return {
      local: targetOf(localDirectory, target.localDirectory),
      share: targetOf(shareDirectory, target.shareDirectory ?? target.localDirectory),
    };
  }

  nameOf(path: string): string {
    const [name, folder] = this.folders.find(([, folder]) => isWithin(folder, path)) ?? ['', ''];
    return name + toSlashPath(path.slice(folder.length));
  }

  pathOf(named: string): string {
    const [name, folder] = this.folders.find(([name]) => named.startsWith(name)) ?? ['', ''];
    return folder + toNativePath(slashName(named.slice(name.length)));
  }

  inText(text: string): string {
    return text.replace(this.pattern, (found) => this.nameOf(found));
  }

  inData(value: unknown): unknown {
    const text = JSON.stringify(value, (_, item) => (typeof item === 'string' ? this.inText(item) : item));
    return JSON.parse(text ?? 'null');
  }
}
