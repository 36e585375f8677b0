import type { ModuleLoader } from '../../resolve/module-loader';
import type { Reporter } from '../../support/reporter';
import type { Base } from './inherit';
import type { Subsets } from './subsets';
import type { Versions } from './versions';

export interface OrderContext {
  /** Where order files are looked for. */
  readonly directory: string;
  readonly subsets: Subsets;
  readonly bases: readonly Base[];
  /** All members of the assembly, also those of other groups. */
  readonly everyone: readonly { readonly org: string; readonly name: string }[];
  readonly loader: ModuleLoader;
  readonly versions: Versions;
  readonly reporter: Reporter;
}
