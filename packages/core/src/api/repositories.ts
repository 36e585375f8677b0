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

/** An Ivy repository in a folder or at a URL. The default layout is Gradle's. */
export function ivy(location: string, options: IvyRepositoryOptions = {}): IvyRepository {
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
  return { ...options, format: 'maven', location };
}
