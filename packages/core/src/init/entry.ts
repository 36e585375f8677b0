/** What the commands use of this folder. */
export { scaffold, type TemplateKind, templateKinds } from './scaffold';
