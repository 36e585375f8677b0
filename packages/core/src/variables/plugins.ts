import type { Plugin } from '../api/config';
import type { ContentFilter } from '../api/content-filter';
import type { Project } from '../api/project';
import type { KeyRing, TemplateFilters, Variables } from '../api/variables';
import { checkOptions } from '../support/check-options';
import { ciphertextPrefix } from './keys/ciphertext-prefix';
import type { RunVariables } from './run-variables';
import type { VariablesSetting } from './setting';

const templateKinds = {
  beginToken: 'string',
  endToken: 'string',
  escape: 'string',
  ignore: 'array',
  format: 'string',
  encoding: 'string',
};

/** Scripts read variables without awaiting, so this is the one module that `import()` cannot bring in time. */
function start(setting: VariablesSetting): RunVariables {
  const { RunVariables } = require('./run-variables') as typeof import('./run-variables');
  return new RunVariables(setting);
}

/** For a saved plan, which holds each project to its variables. */
export const variablesOfRun = new WeakMap<Project, () => RunVariables>();

export function variablesPlugins(): Plugin[] {
  let setting: VariablesSetting;
  let started: RunVariables | undefined;
  const run = (): RunVariables => {
    started ??= start(setting);
    return started;
  };
  const variablesOf = (project: Project): Variables => ({
    get names(): readonly string[] {
      return run().of(project).names;
    },
    has: (name) => run().of(project).has(name),
    get: (name, fallback) => run().of(project).get(name, fallback),
  });
  const keyRing: KeyRing = {
    get file(): string {
      return run().keyRing.file;
    },
    create: () => run().keyRing.create(),
    addKey: () => run().keyRing.addKey(),
    changePassword: () => run().keyRing.changePassword(),
    encrypt: (text) => run().keyRing.encrypt(text),
    decrypt: (ciphertext, options) => run().keyRing.decrypt(ciphertext, options),
  };
  const plugin: Plugin = {
    name: 'variables',
    async config(config, context): Promise<undefined> {
      setting = { config, context };
      if (config.variables?.length || config.keyRing) await run().layers.prepare(context);
    },
    extend(project, { filters }): void {
      const template: TemplateFilters['template'] = (name, options) => {
        const { dir, include, exclude, optional, ...own } = options ?? {};
        checkOptions(`the filter '${name}'`, own, templateKinds);
        const filter: ContentFilter = run().templateFilter(project, own);
        filters.add(name, { dir, include, exclude, optional, filter });
      };
      Object.assign(filters, { template });
      variablesOfRun.set(project, run);
      Object.assign(project, { variables: variablesOf(project), keyRing });
    },
    readValue: (text) => (text.includes(ciphertextPrefix) ? run().keyRing.decryptWithin(text, 'a setting') : text),
  };
  return [plugin];
}
