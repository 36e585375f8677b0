import { checkOptions } from '../support/check-options';
import { StowlineError } from '../support/error';

/** Sent only to the repository's own origin. */
export type Credentials =
  | { readonly username: string | undefined; readonly password: string | undefined }
  | { readonly token: string | undefined };

export interface RepositoryOptions {
  /** Without these, the `STOWLINE_REPOSITORY_<HOST>_*` variables and then `.netrc` are asked. */
  readonly credentials?: Credentials;
  /** A PEM file of certificate authorities to trust beside the usual ones. */
  readonly ca?: string;
  /** How long the server may stay silent. Default: 30. */
  readonly timeoutSeconds?: number;
  /** Further attempts after a failure that may pass. Default: 3. */
  readonly retries?: number;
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

export interface MavenRepository extends RepositoryOptions {
  readonly format: 'maven';
  readonly location: string;
}

export type Repository = IvyRepository | MavenRepository;

const commonKinds = { credentials: 'object', ca: 'string', timeoutSeconds: 'number', retries: 'number' };

function checkValues(
  what: string,
  { credentials = {} as Credentials, timeoutSeconds = 1, retries = 0 }: RepositoryOptions,
): void {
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
export function maven(location: string, options: RepositoryOptions = {}): MavenRepository {
  checkOptions('maven()', options, commonKinds);
  checkValues('maven()', options);
  return { ...options, format: 'maven', location };
}
