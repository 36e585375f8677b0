import { checkOptions, invalid } from '../support/check-options';
import { type ConnectionOptions, checkConnectionOptions, connectionKinds } from './http-options';
import { checkTrust, type Trust } from './trust';

export type { ClientCertificate, ConnectionOptions, Credentials } from './http-options';

export interface RepositoryOptions extends ConnectionOptions {
  /** `false`: it is never asked for a release. */
  readonly releases?: boolean;
  /** `false`: it is never asked for a `-SNAPSHOT`. */
  readonly snapshots?: boolean;
  /** In place of the config's `trust`. `false`: its modules need no signature. */
  readonly trust?: Trust | false;
}

export interface IvyRepositoryOptions extends RepositoryOptions {
  /** The path of a descriptor. Default: `[organisation]/[module]/[revision]/ivy-[revision].xml`. */
  readonly ivyPattern?: string;
  /** The path of an artifact, with Ivy's tokens. Default: Gradle's layout. */
  readonly artifactPattern?: string;
}

export interface IvyRepository extends RepositoryOptions {
  /** Tells it from a Maven repository. */
  readonly format: 'ivy';
  /** A folder, relative to the config, or a URL. */
  readonly location: string;
  /** The path of a descriptor. */
  readonly ivyPattern: string;
  /** The path of an artifact. */
  readonly artifactPattern: string;
}

/** The machine that the profiles of POMs are activated for. */
export interface ProfileActivation {
  /** As Java's `java.version`. Default: `'17'`. */
  readonly jdk?: string;
  /** As Java's `os.name`, `os.arch` and `os.version`. Default: `'Linux'` on `'amd64'`, of no version. */
  readonly os?: {
    /** Java's `os.name`. Default: `Linux`. */
    readonly name?: string;
    /** Java's `os.arch`. Default: `amd64`. */
    readonly arch?: string;
    /** Java's `os.version`. */
    readonly version?: string;
  };
  /** As Maven's `-Dname=value`; they also fill in what a POM leaves undefined. Default: none. */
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
  /** Tells it from an Ivy repository. */
  readonly format: 'maven';
  /** A folder, relative to the config, or a URL. */
  readonly location: string;
}

export type Repository = IvyRepository | MavenRepository;

const commonKinds = { ...connectionKinds, releases: 'boolean', snapshots: 'boolean', trust: 'object|boolean' };

function checkActivation(activation: ProfileActivation): void {
  const what = 'activation of maven()';
  checkOptions(what, activation, { jdk: 'string', os: 'object', properties: 'object' });
  const { jdk = '17', os = {}, properties = {} } = activation;
  checkOptions(`os in ${what}`, os, { name: 'string', arch: 'string', version: 'string' });
  checkOptions(what, properties, Object.fromEntries(Object.keys(properties).map((name) => [name, 'string'])));
  if (!/^\d/.test(jdk)) throw invalid(`'${jdk}' in ${what} is not a version of Java.`, "Write jdk: '21' or '1.8'.");
}

function checkValues(what: string, options: RepositoryOptions): void {
  checkConnectionOptions(what, options);
  if ((options.trust as unknown) === true)
    throw invalid(
      `'trust' of ${what} is true, which names no signers.`,
      "Write { allowedSigners: './allowed_signers' }, or false to take unsigned modules.",
    );
  if (options.trust) checkTrust(`trust of ${what}`, options.trust);
  if (options.releases === false && options.snapshots === false)
    throw invalid(`${what} is to be asked neither for releases nor for snapshots.`, 'Allow one of them, or remove it.');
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
