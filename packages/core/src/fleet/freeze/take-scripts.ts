import { readFileSync, realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { readUserText } from '../../formats/text';
import { compileScript } from '../../scripts/compile-script';
import { isGroovy } from '../../scripts/groovy-support';
import { resolveRelativeImport } from '../../scripts/resolve-import';
import { readIfPresent, statIfPresent } from '../../support/files';
import type { SiteFiles } from './site-files';

type PackageManifest = Partial<Record<'dependencies' | 'optionalDependencies' | 'peerDependencies', object>>;

function findPackage(name: string, from: string): string | undefined {
  const folder = join(from, 'node_modules', name);
  if (statIfPresent(folder)?.isDirectory()) return folder;
  return dirname(from) === from ? undefined : findPackage(name, dirname(from));
}

/** The texts between quotes, which is where a script names paths. */
export function literalsIn(text: string): string[] {
  return [...text.matchAll(/(?<=['"`}])[^'"`\n${}]+(?=['"`$])/g)].map(([literal]) => literal);
}

/** Takes scripts, and all that they import, into a release. */
export class ScriptTaker {
  /** The text of each local script. */
  readonly texts = new Map<string, string>();
  /** What scripts name by an absolute path. */
  readonly absolute = new Set<string>();
  private readonly packages = new Set<string>();

  constructor(
    private readonly files: SiteFiles,
    private readonly cacheDirectory: string,
  ) {}

  async take(file: string): Promise<void> {
    if (this.texts.has(file)) return;
    this.files.add(file);
    this.texts.set(file, readUserText(readFileSync(file), file));
    if (/\.(json|properties)$/.test(file) || isGroovy(file)) return;
    const { code, imports, later } = await compileScript(file, this.cacheDirectory);
    const specifiers = [...imports.map(({ specifier }) => specifier), ...later];
    for (const specifier of specifiers) {
      if (isAbsolute(specifier)) this.absolute.add(specifier);
      else if (specifier.startsWith('.')) {
        const target = resolveRelativeImport(resolve(dirname(file), specifier));
        if (target) await this.take(target);
      } else if (!isBuiltin(specifier)) this.takePackage(/^(@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? '', dirname(file));
    }
    if (specifiers.some((specifier) => /^(node:)?fs(\/|$)/.test(specifier))) this.takeNamedFiles(file, code);
  }

  /** For `readFileSync(join(__dirname, 'VERSION'))` and the like: only a name in the call itself counts. */
  private takeNamedFiles(script: string, code: string): void {
    for (const [call] of code.matchAll(/\breadFile(?:Sync)?\b.*/g)) {
      for (const literal of literalsIn(call)) {
        const path = join(dirname(script), literal);
        if (!literal.includes('\0') && literal.length < 200 && statIfPresent(path)?.isFile()) this.files.add(path);
      }
    }
  }

  /** Packages keep their places and links, so that Node finds on the host what it finds here. */
  private takePackage(name: string, from: string): void {
    const folder = name === 'stowline' ? undefined : findPackage(name, from);
    if (!folder || this.packages.has(folder)) return;
    const real = realpathSync(folder);
    this.packages.add(folder).add(real);
    if (real !== folder) this.files.addLink(folder, real);
    this.files.add(real, { skip: ['node_modules', '.git'] });
    const file = join(real, 'package.json');
    const manifest: PackageManifest = JSON.parse(readUserText(readIfPresent(file) ?? Buffer.from('{}'), file));
    const needed = { ...manifest.dependencies, ...manifest.optionalDependencies, ...manifest.peerDependencies };
    for (const dependency of Object.keys(needed)) this.takePackage(dependency, real);
  }
}
