import { version } from '../../../../package.json';

export const toolVersion: string = version;

/** Set by the build: a hash of the source and of the packages that it uses. */
declare const BUILD_HASH: string | undefined;

/** For caches, whose content may differ between two builds of one version. */
export const toolBuild: string = typeof BUILD_HASH === 'string' ? BUILD_HASH : toolVersion;
