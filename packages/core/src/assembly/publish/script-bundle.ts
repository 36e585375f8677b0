import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join, posix, resolve } from 'node:path';
import type { ZipInput } from '../../archive/write-zip';
import { readUserText } from '../../formats/text';
import { compileScript } from '../../scripts/compile-script';
import { resolveRelativeImport } from '../../scripts/resolve-import';
import { scriptName } from '../../scripts/unpack-script';
import type { Problem } from '../../support/error';
import { namesIn, statIfPresent } from '../../support/files';
import { isWithin, slashPathFrom } from '../../support/paths';
import { listFolder } from './list-folder';
import type { Packing } from './packing';
import { type NamedPath, scanScript } from './scan-script';

/** A script with all that it imports and reads, as the entries of a zip. */
export class ScriptBundle {
  readonly entries = new Map<string, ZipInput>();
  readonly problems: Problem[] = [];
  /** `file:line` of each source that cannot be followed. */
  readonly computed: string[] = [];
  readonly folder: string;
  private readonly scripts = new Set<string>();

  constructor(
    private readonly main: string,
    private readonly packing: Packing,
  ) {
    this.folder = dirname(main);
  }

  async addScript(file: string): Promise<void> {
    if (this.scripts.has(file)) return;
    this.scripts.add(file);
    const name = this.nameOf(file);
    this.entries.set(name, { name, file });
    if (file.endsWith('.json')) return;
    const scan = scanScript((await compileScript(file, this.packing.context.cacheDirectory)).code);
    if (scan.isOperatorConfig && file === this.main) {
      this.refuse(
        "This is an operator's config, not a script to publish.",
        "Set 'script' to another file or to false.",
        file,
      );
      return;
    }
    this.computed.push(...scan.computed.map((line) => `${file}:${line}`));
    for (const path of scan.paths) this.addNamed(path, file);
    const original = readUserText(readFileSync(file), file);
    let text = original;
    for (const { specifier, line } of scan.imports) {
      const target = this.resolveImport(specifier, file, `${file}:${line}`);
      if (!target) continue;
      await this.addScript(target);
      if (this.keepsItsPlace(file) && this.keepsItsPlace(target) && !specifier.includes('..')) continue;
      const moved = `./${posix.relative(posix.dirname(name), this.nameOf(target))}`;
      for (const quote of `'"`) text = text.replaceAll(quote + specifier + quote, () => JSON.stringify(moved));
    }
    if (text !== original) this.entries.set(name, { name, bytes: Buffer.from(text) });
  }

  /** What the script's folder holds, but for what is never a script's own. */
  listOwnFolder(folder: string = this.folder): ZipInput[] {
    const { file, repository } = this.packing;
    const skip = (path: string): boolean => path === file || path === repository || basename(path) === 'node_modules';
    return folder === this.folder
      ? listFolder(folder, skip)
      : listFolder(folder, (path) => path === repository, `${this.nameOf(folder)}/`);
  }

  /** The cache that a script is unpacked to takes files alone. */
  addEntries(entries: readonly ZipInput[], location: string): void {
    for (const [position, entry] of entries.entries()) {
      const path = join(this.folder, entry.name);
      if ('linkTarget' in entry) {
        const hint = 'Replace it with a file, declare it with d.links.add, or publish its folder as an artifact.';
        this.refuse(`The link ${path} cannot be published with the script.`, hint, location);
      } else if (!('directory' in entry)) {
        if (!this.entries.has(entry.name)) this.entries.set(entry.name, entry);
      } else if (!entries[position + 1]?.name.startsWith(`${entry.name}/`)) {
        const hint = 'Remove it and declare it with d.directories.add, or publish its folder as an artifact.';
        this.refuse(`The empty folder ${path} cannot be published with the script.`, hint, location);
      }
    }
  }

  private keepsItsPlace(file: string): boolean {
    return this.nameOf(file) === slashPathFrom(this.folder, file);
  }

  /** Imports from above the script's folder move beneath it, as the script has to be at the top of the zip. */
  private nameOf(path: string): string {
    if (path === this.main) return scriptName;
    const name = slashPathFrom(this.folder, path);
    return name === scriptName ? `_${name}` : name.replace(/^(?:\.\.\/)+/, (up) => up.replaceAll('..', '_parent'));
  }

  private resolveImport(specifier: string, file: string, location: string): string | undefined {
    if (isBuiltin(specifier) || Object.hasOwn(this.packing.context.toolModules, specifier)) return undefined;
    if (!specifier.startsWith('.') && !isAbsolute(specifier)) {
      const hint = 'Bundle what it needs into a file beside it, and import that by a relative path.';
      this.refuse(`The script imports the package '${specifier}', which hosts do not have.`, hint, location);
      return undefined;
    }
    const target = resolveRelativeImport(resolve(dirname(file), specifier));
    const hint = 'Check the path: it is relative to the script.';
    if (!target)
      this.problems.push({ code: 'IMPORT_NOT_FOUND', message: `Cannot find '${specifier}'.`, hint, location });
    return target;
  }

  private addNamed({ path: written, line, isPrefix, isSource, fromOwnFolder }: NamedPath, file: string): void {
    // An absolute path means a file of the host.
    if (isAbsolute(written)) return;
    const location = `${file}:${line}`;
    const path = resolve(fromOwnFolder ? dirname(file) : this.folder, written);
    const isPartial = isPrefix && !written.endsWith('/');
    const siblings = isPartial ? namesIn(dirname(path)).map((name) => join(dirname(path), name)) : [path];
    const found = siblings.filter((candidate) => candidate.startsWith(path) && statIfPresent(candidate));
    if (found.length === 0 && isSource) {
      const hint = 'Check the path: it is relative to the script.';
      this.problems.push({ code: 'SOURCE_NOT_FOUND', message: `The source ${path} does not exist.`, hint, location });
    }
    for (const source of found) {
      const name = this.nameOf(source);
      if (!isWithin(this.folder, source) || (fromOwnFolder && !isWithin(this.folder, file))) {
        const hint = "Move it into the script's folder, or publish it as an artifact.";
        this.refuse(`The script reads ${source} by a path that leaves its folder.`, hint, location);
      } else if (statIfPresent(source)?.isDirectory()) {
        const top: ZipInput[] = source === this.folder ? [] : [{ name, directory: true }];
        this.addEntries([...top, ...this.listOwnFolder(source)], location);
      } else this.addEntries([{ name, file: source }], location);
    }
  }

  private refuse(message: string, hint: string, location: string): void {
    this.problems.push({ code: 'SCRIPT_NOT_PORTABLE', message, hint, location });
  }
}
