import type { VariableCondition, VariableLayer } from '../api/variables';
import { checkOptions, type OptionKinds } from '../support/check-options';
import { type Problem, StowlineError, throwProblems } from '../support/error';
import { problemsOf } from '../support/problems-of';
import { formats } from './formats/parse-variables';

const names = 'string|array';
const conditionKinds: OptionKinds<VariableCondition> = {
  environment: names,
  hostType: names,
  host: names,
  component: names,
};

const commonKinds = { when: 'object', secret: 'boolean', name: 'string' };
const kindsBySource = {
  values: { values: 'object' },
  file: { file: 'string', format: 'string', encoding: 'string', optional: 'boolean' },
  url: {
    url: 'string',
    format: 'string',
    encoding: 'string',
    credentials: 'object',
    ca: 'string',
    timeoutSeconds: 'number',
    retries: 'number',
  },
};

function checkLayer(layer: VariableLayer, what: string): void {
  const refuse = (cause: string, hint: string): never => {
    throw new StowlineError({ code: 'INVALID_OPTION', message: `${what} ${cause}.`, hint });
  };
  checkOptions<object>(what, layer, Object.assign({}, commonKinds, ...Object.values(kindsBySource)));
  const [source, second] = (['values', 'file', 'url'] as const).filter((key) => layer[key] !== undefined);
  if (!source || second) {
    refuse("needs exactly one of 'values', 'file' and 'url'", 'Give each source a layer of its own.');
    return;
  }
  const given = Object.fromEntries(Object.entries(layer).filter(([, value]) => value !== undefined));
  checkOptions<object>(what, given, { ...commonKinds, ...kindsBySource[source] });
  const { when = {}, format, credentials = {}, timeoutSeconds = 1, retries = 0 } = layer;
  checkOptions(`'when' of ${what}`, when, conditionKinds);
  for (const [key, value] of Object.entries(when)) {
    // An unset `process.env.X` here would otherwise give one environment's values to all.
    if ([value].flat().some((name) => typeof name !== 'string'))
      refuse(`has no name for '${key}' in 'when'`, 'Give a name or a list of names, or leave the key out.');
  }
  if (format !== undefined && !formats.includes(format))
    refuse(`has the format '${format}'`, `Choose from: ${formats.join(', ')}.`);
  checkOptions<object>(`credentials of ${what}`, credentials, {
    username: 'string',
    password: 'string',
    token: 'string',
  });
  if (!(timeoutSeconds > 0 && timeoutSeconds <= 86_400 && Number.isInteger(retries) && retries >= 0))
    refuse("has 'timeoutSeconds' or 'retries' out of range", 'Give up to 86400 seconds, and a whole number from 0.');
}

export function checkLayers(layers: readonly VariableLayer[]): void {
  throwProblems(
    layers.flatMap((layer, position): readonly Problem[] => {
      try {
        checkLayer(layer, `variables[${position}]`);
        return [];
      } catch (error) {
        return problemsOf(error);
      }
    }),
  );
}
