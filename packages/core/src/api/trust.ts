import { checkOptions } from '../support/check-options';

/** Whose signatures count. */
export interface Trust {
  /** A file in the format of OpenSSH's `allowed_signers`. A relative path starts at the config's folder. */
  readonly allowedSigners: string;
}

export function checkTrust(what: string, trust: Trust): void {
  checkOptions(what, trust, { allowedSigners: 'string!' });
}
