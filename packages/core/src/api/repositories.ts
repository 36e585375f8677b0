import { checkOptions, invalid } from '../support/check-options';
import { StowlineError } from '../support/error';

/** Sent only to the repository's own origin. */
export type Credentials =
  | { readonly username: string | undefined; readonly password: string | undefined }
  | { readonly token: string | undefined };

/** For servers that ask the client to prove itself. Paths are relative to the config. */
export type ClientCertificate =
  | {
      /** A PEM file. */
      readonly cert: string;
      /** A PEM file. Default: `cert`, which then holds both. */
      readonly key?: string;
      readonly passphrase?: string;
    }
  | {
      /** A PKCS #12 file, as `.p12` or `.pfx`. */
      readonly pfx: string;
      readonly passphrase?: string;
    };

export interface RepositoryOptions {
  /** Without these, the `STOWLINE_REPOSITORY_<HOST>_*` variables and then `.netrc` are asked. */
  readonly credentials?: Credentials;
  /** Sent only to the repository's own origin, and treated as secrets. One that is undefined is left out. */
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly clientCertificate?: ClientCertificate;
  /** A PEM file of certificate authorities to trust beside the usual ones. */
  readonly ca?: string;
  /** How long the server may stay silent. Default: 30. */
  readonly timeoutSeconds?: number;
  /** Further attempts after a failure that may pass. Default: 3. */
  readonly retries?: number;
  /** `false`: it is never asked for a release. */
  readonly releases?: boolean;
  /** `false`: it is never asked for a `-SNAPSHOT`. */
  readonly snapshots?: boolean;
}

export interface IvyRepositoryOptions extends RepositoryOptions {
  readonly ivyPattern?: string;
  readonly artifactPattern?: string;
}

export interface IvyRepository extends RepositoryOptions {
  readonly format: 'ivy';
  readonly location: string;
  readonly ivyPattern: string;
  readonly artifactPattern: string;
}

/** The machine that the profiles of POMs are activated for. */
export interface ProfileActivation {
  /** As Java's `java.version`. Default: `'17'`. */
  readonly jdk?: string;
  /** As Java's `os.name`, `os.arch` and `os.version`. Default: `'Linux'` on `'amd64'`, of no version. */
  readonly os?: { readonly name?: string; readonly arch?: string; readonly version?: string };
  /** As Maven's `-Dname=value`. Default: none. */
  readonly properties?: Readonly<Record<string, string>>;
}

export interface MavenRepositoryOptions extends RepositoryOptions {
  /** Its name in Maven's `settings.xml`, for `server` and `mirrorOf`. Default: the one that its URL has there. */
  readonly id?: string;
  /** Maven's `settings.xml`, or `false` to read none. Default: `~/.m2/settings.xml`, if it exists. */
  readonly settings?: string | false;
  /** Holds for the POMs of all repositories, so one of them is enough to state it. */
  readonly activation?: ProfileActivation;
}

export interface MavenRepository extends MavenRepositoryOptions {
  readonly format: 'maven';
  readonly location: string;
}

export type Repository = IvyRepository | MavenRepository;

const commonKinds = {
  credentials: 'object',
  headers: 'object',
  clientCertificate: 'object',
  ca: 'string',
  timeoutSeconds: 'number',
  retries: 'number',
  releases: 'boolean',
  snapshots: 'boolean',
};

/** No message shows a value, nor a name that may hold one. */
function checkHeaders(what: string, headers: NonNullable<RepositoryOptions['headers']>): void {
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) {
      const hint = "Write them as headers: { 'Private-Token': process.env.TOKEN }.";
      throw invalid(`A key in 'headers' of ${what} is not the name of a header.`, hint);
    }
    if (value !== undefined && (typeof value !== 'string' || /[^\t -~]/.test(value.trim())))
      throw invalid(`The header '${name}' of ${what} is not one line of ASCII text.`, 'Correct its value.');
  }
}

function checkActivation(activation: ProfileActivation): void {
  const what = 'activation of maven()';
  checkOptions(what, activation, { jdk: 'string', os: 'object', properties: 'object' });
  const { jdk = '17', os = {}, properties = {} } = activation;
  checkOptions(`os in ${what}`, os, { name: 'string', arch: 'string', version: 'string' });
  checkOptions(what, properties, Object.fromEntries(Object.keys(properties).map((name) => [name, 'string'])));
  if (!/^\d/.test(jdk)) throw invalid(`'${jdk}' in ${what} is not a version of Java.`, "Write jdk: '21' or '1.8'.");
}

function checkValues(what: string, options: RepositoryOptions): void {
  const { credentials = {}, headers = {}, clientCertificate, timeoutSeconds = 1, retries = 0 } = options;
  checkHeaders(what, headers);
  if (clientCertificate) {
    const files = 'pfx' in clientCertificate ? { pfx: 'string!' } : { cert: 'string!', key: 'string' };
    checkOptions<object>(`clientCertificate of ${what}`, clientCertificate, { ...files, passphrase: 'string' });
  }
  if (options.releases === false && options.snapshots === false)
    throw invalid(`${what} is to be asked neither for releases nor for snapshots.`, 'Allow one of them, or remove it.');
  checkOptions<object>(`credentials of ${what}`, credentials, {
    username: 'string',
    password: 'string',
    token: 'string',
  });
  if (timeoutSeconds > 0 && timeoutSeconds <= 86_400 && Number.isInteger(retries) && retries >= 0) return;
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: `'timeoutSeconds' or 'retries' of ${what} is out of range.`,
    hint: "'timeoutSeconds' is above 0 and at most 86400; 'retries' is a whole number from 0.",
  });
}

/** An Ivy repository in a folder or at a URL. The default layout is Gradle's. */
export function ivy(location: string, options: IvyRepositoryOptions = {}): IvyRepository {
  checkOptions('ivy()', options, { ...commonKinds, ivyPattern: 'string', artifactPattern: 'string' });
  checkValues('ivy()', options);
  return {
    ...options,
    format: 'ivy',
    location,
    ivyPattern: options.ivyPattern ?? '[organisation]/[module]/[revision]/ivy-[revision].xml',
    artifactPattern:
      options.artifactPattern ?? '[organisation]/[module]/[revision]/[artifact]-[revision](-[classifier])(.[ext])',
  };
}

/** A Maven repository in a folder or at a URL. */
export function maven(location: string, options: MavenRepositoryOptions = {}): MavenRepository {
  checkOptions('maven()', options, { ...commonKinds, id: 'string', settings: 'string|boolean', activation: 'object' });
  if (options.activation) checkActivation(options.activation);
  checkValues('maven()', options);
  return { ...options, format: 'maven', location };
}
