import type { Extension, Project } from '../api/project';
import { type Declared, declaredHere } from '../scripts/script-location';
import { type Problem, StowlineError } from '../support/error';
import { suggest } from '../support/suggest';
import { projectLabel } from './task-names';

interface OwnValues {
  readonly extension: Extension<object>;
  readonly values: Record<string, unknown>;
  /** Laid over `values`: a component's script runs after the operator's, who still has the last word. */
  readonly final: Record<string, unknown>;
  readonly declared: Declared;
}

function defaultsOf(extension: Extension<object>, project: Project): object {
  const { defaults } = extension;
  return typeof defaults === 'function' ? defaults(project) : defaults;
}

function unknownSetting(extension: Extension<object>, key: string, settings: object): StowlineError {
  const message = `The extension '${extension.name}' has no setting '${key}'.`;
  return new StowlineError({ code: 'UNKNOWN_OPTION', message, hint: suggest(key, Object.keys(settings)) });
}

function mapTexts(value: unknown, map: (text: string) => string): unknown {
  if (typeof value === 'string') return map(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, map));
  if (!value || typeof value !== 'object' || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, map)]));
}

/** Keys that `await`, `JSON.stringify` and the like ask any object for. */
const probedKeys = new Set(['then', 'toJSON']);

/** One project's settings, laid over the root's. */
export class ExtensionValues {
  private readonly own = new Map<string, OwnValues>();

  constructor(
    private readonly project: Project,
    private readonly inherited: ExtensionValues | undefined,
    private readonly readValue: (text: string) => string,
  ) {}

  has(extension: Extension<object>): boolean {
    return this.own.has(extension.name) || (this.inherited?.has(extension) ?? false);
  }

  set(extension: Extension<object>, values: object, isFinal: boolean): void {
    const defaults = defaultsOf(extension, this.project);
    const own = this.own.get(extension.name) ?? { extension, values: {}, final: {}, declared: declaredHere() };
    for (const [key, value] of Object.entries(values)) {
      if (!Object.hasOwn(defaults, key)) throw unknownSetting(extension, key, defaults);
      if (value !== undefined) (isFinal ? own.final : own.values)[key] = value;
    }
    this.own.set(extension.name, own);
  }

  get(extension: Extension<object>): object {
    const own = this.own.get(extension.name);
    const given = { ...this.inherited?.own.get(extension.name)?.values, ...own?.values, ...own?.final };
    const settings = { ...defaultsOf(extension, this.project), ...(mapTexts(given, this.readValue) as object) };
    return new Proxy(settings, {
      get(target, key): unknown {
        if (typeof key === 'symbol' || key in target || probedKeys.has(key)) return Reflect.get(target, key);
        throw unknownSetting(extension, key, target);
      },
      set(_, key): never {
        throw new StowlineError({
          code: 'READ_ONLY_SETTING',
          message: `'${String(key)}' of the extension '${extension.name}' cannot be assigned.`,
          hint: 'Use project.set(extension, { … }).',
        });
      },
    });
  }

  problems(): Problem[] {
    return [...this.own.values()].flatMap(({ extension, declared }) =>
      (extension.validate?.(this.get(extension), this.project) ?? []).map((fault) => ({
        code: 'INVALID_SETTING',
        message: `The extension '${extension.name}' of project ${projectLabel(this.project.path)}: ${fault}`,
        hint: 'Correct or complete its settings.',
        location: declared(),
      })),
    );
  }
}
