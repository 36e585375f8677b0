import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { VariableCondition, VariableLayer } from '../api/variables';
import { requireCodec } from '../formats/text';
import type { Codec } from '../support/codecs';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { realPathOf, statIfPresent } from '../support/files';
import { withoutNoting } from '../support/given-properties';
import { problemsOf } from '../support/problems-of';
import { declareSecretLayers, type SecretLayers } from '../support/secrets/layers';
import { containsSecret } from '../support/secrets/registry';
import { builtInVariables, type Directories } from './built-in-variables';
import { checkLayers } from './check-layers';
import type { Entry } from './formats/entry';
import { flattenValues } from './formats/flatten-values';
import { checkSize, formatOf, loadYaml, parseVariables, unknownFormat } from './formats/parse-variables';
import { ciphertextPrefix } from './keys/ciphertext-prefix';
import type { VariablesSetting } from './setting';
import type { UrlLayer } from './url-layer';

/** What `when` is compared with. */
export type Scope = { readonly [Key in keyof VariableCondition]?: string };

export interface Definition extends Entry {
  /** The layer, with the line where it has lines. */
  readonly origin: string;
  readonly when?: VariableCondition;
  readonly isSecret?: boolean;
}

export function isSecretDefinition({ isSecret, value }: Definition): boolean {
  return Boolean(isSecret) || value.includes(ciphertextPrefix) || containsSecret(value);
}

const machineKeys: (keyof Scope)[] = ['environment', 'hostType', 'host'];

function matches(when: VariableCondition, scope: Scope, keys = Object.keys(when) as (keyof Scope)[]): boolean {
  return keys.every((key) => {
    const spelled = (name = ''): string =>
      key === 'host' ? name.toLowerCase() : key === 'component' ? name.replace(/^:/, '') : name;
    const wanted = when[key];
    const actual = key === 'hostType' ? (scope.hostType ?? 'all') : scope[key];
    return wanted === undefined || [wanted].flat().some((name) => spelled(name) === spelled(actual));
  });
}

/** The config's layers. Each is read once, when a scope that it matches is first asked for a variable. */
export class Layers {
  private readonly all: readonly VariableLayer[];
  private readonly urls = new Map<VariableLayer, UrlLayer>();
  private readonly codecs = new Map<string | undefined, Codec>();
  private readonly read = new Map<VariableLayer, readonly Definition[]>();

  constructor(private readonly setting: VariablesSetting) {
    this.all = setting.config.variables ?? [];
    checkLayers(this.all);
  }

  /** Does what cannot be done without awaiting. A download that fails is reported only when its layer is read. */
  async prepare(scope: Scope): Promise<void> {
    if (this.all.some(({ file, format }) => file && (format ?? formatOf(file)) === 'yaml')) await loadYaml();
    for (const [position, { encoding }] of this.all.entries()) {
      if (encoding !== undefined) this.codecs.set(encoding, await requireCodec(encoding, `variables[${position}]`));
    }
    if (this.all.some(({ secret }) => secret))
      declareSecretLayers(this.setting.context.configDirectory, () => this.secretLayers());
    const remote = this.all.filter(({ url }) => url !== undefined);
    if (remote.length === 0) return;
    const { UrlLayer } = await import('./url-layer');
    await Promise.all(
      remote.map((layer) => {
        const source = this.urls.get(layer) ?? new UrlLayer(layer, this.setting, this.codecs.get(layer.encoding));
        this.urls.set(layer, source);
        return source.prepare(matches(layer.when ?? {}, scope, machineKeys));
      }),
    );
  }

  /** The components that have layers of their own in this scope. */
  components(scope: Scope): string[] {
    const own = this.all.filter(({ when = {} }) => matches(when, scope, machineKeys));
    return [...new Set(own.flatMap(({ when }) => when?.component ?? []).map((name) => name.replace(/^:/, '')))];
  }

  /** For each name, the winning definition last. */
  definitions(scope: Scope, directories?: Directories): Map<string, Definition[]> {
    const byName = new Map<string, Definition[]>();
    const add = (definition: Definition): void => {
      if (definition.warning) this.setting.context.reporter.warn(definition.warning);
      const earlier = byName.get(definition.name);
      if (earlier) earlier.push(definition);
      else byName.set(definition.name, [definition]);
    };
    builtInVariables(scope, directories).forEach(add);
    const problems: Problem[] = [];
    for (const layer of this.all.filter(({ when = {} }) => matches(when, scope))) {
      try {
        for (const definition of this.definitionsOf(layer)) add(definition);
      } catch (error) {
        problems.push(...problemsOf(error));
      }
    }
    throwProblems(problems);
    for (const [name, value = ''] of Object.entries(withoutNoting(this.setting.context.properties))) {
      // What stands in for a secret is one too.
      const replaced = byName.get(name)?.at(-1);
      add({ name, value, origin: '-P', isSecret: replaced && isSecretDefinition(replaced) });
    }
    return byName;
  }

  /** Of every scope: the file for production may lie among the sources of a test host too. */
  private secretLayers(): SecretLayers {
    const plainValuesOf = (layer: VariableLayer): string[] | undefined => {
      try {
        const definitions = layer.url ? (this.read.get(layer) ?? []) : this.definitionsOf(layer);
        return definitions.map(({ value }) => value).filter((value) => value && !value.includes(ciphertextPrefix));
      } catch {
        // It is reported if a variable is asked of it.
        return undefined;
      }
    };
    const layers = this.all.filter(({ secret }) => secret).map((layer) => ({ ...layer, plain: plainValuesOf(layer) }));
    const { configDirectory } = this.setting.context;
    return {
      files: layers.flatMap(({ file, plain }) =>
        file && plain?.length !== 0 ? realPathOf(resolve(configDirectory, file)) : [],
      ),
      values: layers.flatMap(({ plain }) => plain ?? []),
      inConfig: layers.flatMap(({ values, plain }) => (values && plain) ?? []),
    };
  }

  private definitionsOf(layer: VariableLayer): readonly Definition[] {
    const known = this.read.get(layer);
    if (known) return known;
    const remote = this.urls.get(layer);
    const label = layer.name ?? layer.file ?? remote?.label ?? `variables[${this.all.indexOf(layer)}]`;
    const entries = remote?.entries() ?? (layer.values ? flattenValues(layer.values, label) : this.readFile(layer));
    const definitions = entries.map((entry) => ({
      ...entry,
      origin: entry.line === undefined ? label : `${label}:${entry.line}`,
      when: layer.when,
      isSecret: layer.secret,
    }));
    this.read.set(layer, definitions);
    return definitions;
  }

  private readFile(layer: VariableLayer): readonly Entry[] {
    const { file: written = '', format = formatOf(written), encoding, optional } = layer;
    const file = resolve(this.setting.context.configDirectory, written);
    const stats = statIfPresent(file);
    if (!stats && optional) return [];
    if (!stats || stats.isDirectory()) {
      throw new StowlineError({
        code: 'VARIABLES_NOT_FOUND',
        message: `The variables file ${file} ${stats ? 'is a folder' : 'does not exist'}.`,
        hint: "Correct the path, which starts at the config's folder, or give the layer 'optional: true'.",
      });
    }
    if (!format) throw unknownFormat(file);
    checkSize(stats.size, file);
    return parseVariables(readFileSync(file), format, file, this.codecs.get(encoding));
  }
}
