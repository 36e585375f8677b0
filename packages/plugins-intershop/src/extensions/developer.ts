import type { Extension } from 'stowline';
import { flag, listOf, text, word } from '../support/checks';
import { defineSettings } from '../support/define-settings';

export interface DeveloperSettings {
  /** Where the server looks for source cartridges. */
  readonly sourceDirectories: readonly string[];
  /** The cartridges that the server loads from their sources. */
  readonly sourceCartridges: readonly string[];
  /** Default: in `development`, if the host type includes Javadoc. */
  readonly includeJavadoc: boolean;
  /** Default: `javadoc` in the share. */
  readonly javadocDirectory: string;
}

/** Source cartridges and Javadoc on a developer's machine. */
export const developer: Extension<DeveloperSettings> = defineSettings<DeveloperSettings>({
  name: 'developer',
  checks: {
    sourceDirectories: listOf(text),
    sourceCartridges: listOf(word),
    includeJavadoc: flag,
    javadocDirectory: text,
  },
  defaults: ({ target, environment }) => ({
    sourceDirectories: [],
    sourceCartridges: [],
    includeJavadoc: target.includeJavadoc && environment === 'development',
    javadocDirectory: target.share('javadoc'),
  }),
});
