import type { ConnectionOptions, Credentials } from '../../api/http-options';

export interface HttpOptions extends ConnectionOptions {
  /** From another tool's settings: tried after our own variables, and before `.netrc`. */
  readonly fallbackCredentials?: { readonly source: string; readonly credentials: Credentials };
}
