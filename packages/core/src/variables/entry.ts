/** What the commands use of this folder. */
export type { KeyRing } from '../api/variables';
export { FileKeyRing } from './keys/file-key-ring';
export { Layers } from './layers';
export {
  type ComparedVariable,
  compareVariables,
  type ListedDefinition,
  type ListedVariable,
  listBuiltIn,
  listVariables,
} from './list-variables';
export { render } from './render';
export { settingOf } from './setting';
