import { existsSync } from 'node:fs';
import {
  type Closure,
  callMethod,
  type GroovyFile,
  type GroovyObject,
  hostObject,
  textOf,
  unsupported,
  type Value,
} from '../groovy';
import { notationOf } from './notation';

/** Revisions by `org:name`, as `AssemblySources` takes them. Gradle's properties are laid over them. */
export class VersionProviders {
  readonly versions: Record<string, string> = {};
  readonly filters: Record<string, string> = {};

  /** The first provider that knows a module has the say. */
  private addFile(file: GroovyFile, passOver: (what: string) => void): void {
    for (const line of textOf(callMethod(file, 'getText', [])).split(/\r\n?|\n/)) {
      // Not a properties file of Java's: the colon belongs to the key.
      const [, key, revision] = /^\s*([^#=\s]+)\s*=\s*(\S+)/.exec(line) ?? [];
      if (key?.includes('*')) passOver(`the pattern ${key} of ${file.absolute}`);
      else if (key && revision) this.versions[key.replace('\\:', ':')] ??= revision;
    }
  }

  /** The block `versionRecommendation`, by which projects from Intershop 7.9 on name their versions. */
  recommendation(directory: GroovyFile, passOver: (what: string) => void): GroovyObject {
    const provider = hostObject('RecommendationProviderContainer', {
      methods: {
        'properties(text, File, closure?)': (_name: string, file: GroovyFile) => this.addFile(file, passOver),
        'ivy(text, any, closure?)': (name: string, notation: Value) => {
          const [org, module, written] = notationOf(notation).split(':');
          const pinned = directory.child(`.ivy${name.charAt(0).toUpperCase()}${name.slice(1)}.version`);
          const revision = existsSync(pinned.absolute) ? textOf(callMethod(pinned, 'getText', [])).trim() : written;
          if (revision) this.filters[`${org}:${module}`] ??= revision;
        },
      },
    });
    return hostObject('VersionRecommenderExtension', {
      methods: { 'provider(closure)': (block: Closure) => block.configure(provider) },
    });
  }

  /** The block `versioning` of earlier projects. */
  versioning(property: (name: string) => string | undefined): GroovyObject {
    const useVersionsFrom = (notation: Value): void => {
      const [org, module, written] = notationOf(notation).split(':');
      const revision = written ?? property(`version.${org}.${module}`) ?? property(`filter.${org}.${module}`);
      if (!revision)
        throw unsupported(`${org}:${module} has no version.`, `Set version.${org}.${module} in gradle.properties.`);
      this.filters[`${org}:${module}`] = revision;
    };
    return hostObject('VersioningExtension', { methods: { 'useVersionsFrom(any)': useVersionsFrom } });
  }
}
