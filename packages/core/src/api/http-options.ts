import { checkOptions, invalid } from '../support/check-options';

/** Sent only to the server's own origin. */
export type Credentials =
  | {
      /** For HTTP basic authentication. */
      readonly username: string | undefined;
      /** Take it from the environment, or encrypt it. */
      readonly password: string | undefined;
    }
  | {
      /** Sent as a bearer token. */
      readonly token: string | undefined;
    };

/** For servers that ask the client to prove itself. A text names one file that holds both certificate and key. */
export type ClientCertificate =
  | string
  | {
      /** A PEM file, or its text. */
      readonly cert: string;
      /** A PEM file, or its text. Default: `cert`, which then holds both. */
      readonly key?: string;
      /** Opens the private key. */
      readonly passphrase?: string;
    }
  | {
      /** A PKCS #12 file, as `.p12` or `.pfx`. */
      readonly pfx: string;
      /** Opens the private key. */
      readonly passphrase?: string;
    };

/** How to talk to a repository's server, or a download's. */
export interface ConnectionOptions {
  /** Without these, the `STOWLINE_REPOSITORY_<HOST>_*` variables and then `.netrc` are asked. */
  readonly credentials?: Credentials;
  /** Sent only to the server's own origin, and treated as secrets. One that is undefined is left out. */
  readonly headers?: Readonly<Record<string, string | undefined>>;
  /** For a server that asks for one: a PEM or PKCS #12 file. */
  readonly clientCertificate?: ClientCertificate;
  /** A PEM file of certificate authorities to trust beside the usual ones. */
  readonly ca?: string;
  /** How long the server may stay silent. Default: 30. */
  readonly timeoutSeconds?: number;
  /** Further attempts after a failure that may pass. Default: 3. */
  readonly retries?: number;
}

export const connectionKinds = {
  credentials: 'object',
  headers: 'object',
  clientCertificate: 'string|object',
  ca: 'string',
  timeoutSeconds: 'number',
  retries: 'number',
};

/** No message shows a value, nor a name that may hold one. */
export function checkHeaders(what: string, headers: NonNullable<ConnectionOptions['headers']>): void {
  if (Symbol.iterator in headers) throw invalid(`'headers' of ${what} is no plain object.`, 'Use Object.fromEntries.');
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      throw invalid(`A header of ${what} has no valid name.`, "Give a name such as 'Private-Token', and its value.");
    if (/^(?:content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/i.test(name))
      throw invalid(`The header '${name}' of ${what} steers the connection.`, 'Leave it out.');
    if (value !== undefined && (typeof value !== 'string' || /[^\t -~]/.test(value.trim())))
      throw invalid(`The header '${name}' of ${what} is not one line of ASCII text.`, 'Correct its value.');
  }
}

export function checkConnectionOptions(what: string, options: ConnectionOptions): void {
  const { credentials = {}, headers = {}, clientCertificate, timeoutSeconds = 1, retries = 0 } = options;
  checkHeaders(what, headers);
  if (typeof clientCertificate === 'object') {
    const files = 'pfx' in clientCertificate ? { pfx: 'string!' } : { cert: 'string!', key: 'string' };
    checkOptions<object>(`clientCertificate of ${what}`, clientCertificate, { ...files, passphrase: 'string' });
  }
  checkOptions<object>(`credentials of ${what}`, credentials, {
    username: 'string',
    password: 'string',
    token: 'string',
  });
  if (timeoutSeconds > 0 && timeoutSeconds <= 86_400 && Number.isInteger(retries) && retries >= 0) return;
  throw invalid(
    `'timeoutSeconds' or 'retries' of ${what} is out of range.`,
    "'timeoutSeconds' is above 0 and at most 86400; 'retries' is a whole number from 0.",
  );
}
