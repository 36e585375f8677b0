export type {
  KeyRing,
  KeyRingOptions,
  TemplateOptions,
  VariableCondition,
  VariableLayer,
  Variables,
  VariablesFormat,
  VariableValue,
  VariableValues,
} from '../api/variables';
export { secret } from './secret';
