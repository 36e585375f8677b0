import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { readUserText } from '../formats/text';
import { errorCode, errorMessage, StowlineError } from '../support/error';
import { suggest } from '../support/suggest';
import { compileScript } from './compile-script';
import { type GroovySupport, groovyModule, isGroovy, loadGroovy } from './groovy-support';
import { resolveRelativeImport } from './resolve-import';
import { rememberScript, scriptError } from './script-location';

/** The running tool's own entry points, by the name that scripts import. */
export type ToolModules = Readonly<Record<string, () => Promise<object>>>;

interface LoadedModule {
  exports: unknown;
}

const parameters = ['exports', 'require', 'module', '__filename', '__dirname', '__importMeta', '__import'];
const needsImport = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE', 'ERR_PACKAGE_PATH_NOT_EXPORTED'];

/** What `import()` gives: the exports of CommonJS are its default too. */
function namespaceOf(exports: unknown): unknown {
  return Object(exports).__esModule ? exports : { ...Object(exports), default: exports };
}

/** A mistyped import is otherwise only "undefined is not a function". */
function withSuggestions(specifier: string, exports: object): object {
  return new Proxy(
    { __esModule: true, ...exports },
    {
      get(target, key): unknown {
        if (typeof key === 'symbol' || key in target || key === 'then') return Reflect.get(target, key);
        const hint = suggest(key, Object.keys(exports));
        throw new StowlineError({ code: 'UNKNOWN_IMPORT', message: `'${specifier}' does not export '${key}'.`, hint });
      },
    },
  );
}

function importNotFound(specifier: string, location: string): StowlineError {
  const hint = specifier.startsWith('.')
    ? 'Check the path: it is relative to the script.'
    : 'Install the package beside the script, or correct its name.';
  return new StowlineError({ code: 'IMPORT_NOT_FOUND', message: `Cannot find '${specifier}'.`, hint, location });
}

function readJson(file: string): unknown {
  const text = readUserText(readFileSync(file), file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(errorMessage(error))?.[1];
    throw new StowlineError({
      code: 'SCRIPT_SYNTAX',
      message: `The file is not valid JSON: ${errorMessage(error)}`,
      hint: 'JSON allows neither comments nor a comma after the last item.',
      location: position ? `${file}:${text.slice(0, Number(position)).split('\n').length}` : file,
    });
  }
}

/** Runs TypeScript files with no build step, each once. */
export class ScriptLoader {
  private readonly modules = new Map<string, LoadedModule>();
  private readonly toolExports = new Map<string, object>();

  constructor(
    private readonly toolModules: ToolModules,
    private readonly cacheDirectory: string,
  ) {}

  groovy(): Promise<GroovySupport> {
    return loadGroovy(this.toolModules[groovyModule]);
  }

  async defaultExportOf(file: string): Promise<unknown> {
    if (isGroovy(file)) return (await this.groovy()).readConfig(file);
    const { exports } = await this.load(file);
    const named = exports as { __esModule?: boolean; default?: unknown } | undefined;
    return named?.__esModule ? named.default : exports;
  }

  /** All that it has loaded. */
  get files(): string[] {
    return [...this.modules.keys()];
  }

  /** Whether a script that has been loaded holds this word. */
  mentions(word: string): boolean {
    const pattern = new RegExp(`(?<![\\w-])${word.replace(/\W/g, '\\$&')}(?![\\w-])`);
    return [...this.modules.keys()].some((file) => pattern.test(readUserText(readFileSync(file), file)));
  }

  private async load(file: string): Promise<LoadedModule> {
    const known = this.modules.get(file);
    if (known) return known;
    const module: LoadedModule = { exports: {} };
    this.modules.set(file, module);
    rememberScript(file);
    try {
      if (file.endsWith('.json')) module.exports = readJson(file);
      else await this.run(file, module);
    } catch (error) {
      this.modules.delete(file);
      throw scriptError(error, file);
    }
    return module;
  }

  private async run(file: string, module: LoadedModule): Promise<void> {
    const { code, imports } = await compileScript(file, this.cacheDirectory);
    // Imports are loaded first, since any of them may await at its top level while `require` cannot.
    const imported = new Map<string, () => unknown>();
    for (const { specifier, line, isStatic } of imports) {
      try {
        const dependency = await this.importFrom(file, specifier, `${file}:${line}`);
        imported.set(specifier, () => dependency.exports);
      } catch (error) {
        if (isStatic) throw scriptError(error, `${file}:${line}`);
        imported.set(specifier, () => {
          throw error;
        });
      }
    }
    const require = (specifier: string): unknown => (imported.get(specifier) ?? createRequire(file))(specifier);
    const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
    const importLater = async (specifier: string | URL): Promise<unknown> => {
      const name = String(specifier);
      return namespaceOf(
        (await this.importFrom(file, name.startsWith('file:') ? fileURLToPath(name) : name, file)).exports,
      );
    };
    await this.compile(code, file)(module.exports, require, module, file, dirname(file), meta, importLater);
  }

  private compile(code: string, file: string): (...values: unknown[]) => Promise<void> {
    try {
      const body = `return (async () => {${code}\n})();`;
      return compileFunction(body, parameters, { filename: file }) as () => Promise<void>;
    } catch (error) {
      const [location] = /^.*:\d+$/m.exec(String((error as Error).stack)) ?? [file];
      const message = `The script is not valid: ${errorMessage(error)}`;
      throw new StowlineError({ code: 'SCRIPT_SYNTAX', message, hint: 'Mend the script at this line.', location });
    }
  }

  private async importFrom(file: string, specifier: string, location: string): Promise<LoadedModule> {
    const tool = Object.hasOwn(this.toolModules, specifier) ? this.toolModules[specifier] : undefined;
    if (tool) {
      const exports = this.toolExports.get(specifier) ?? withSuggestions(specifier, await tool());
      this.toolExports.set(specifier, exports);
      return { exports };
    }
    if (specifier.startsWith('.') || isAbsolute(specifier)) {
      const target = resolveRelativeImport(resolve(dirname(file), specifier));
      if (!target) throw importNotFound(specifier, location);
      return this.load(target);
    }
    if (specifier.startsWith('node:')) return { exports: createRequire(file)(specifier) };
    return this.importPackage(file, specifier, location);
  }

  private async importPackage(file: string, specifier: string, location: string): Promise<LoadedModule> {
    const { locatePackage } = await import('./locate-package');
    const found = await locatePackage(specifier, file);
    if (!found) throw importNotFound(specifier, location);
    // A plugin must get the running tool too, and there may be no `stowline` beside it for Node to find.
    if (found.isPlugin) return this.load(found.file);
    try {
      return { exports: createRequire(file)(found.file) };
    } catch (error) {
      if (!needsImport.includes(errorCode(error) ?? '')) throw error;
      return {
        exports: {
          __esModule: true,
          ...(await (await import('./native-import')).nativeImport(pathToFileURL(found.file).href)),
        },
      };
    }
  }
}
