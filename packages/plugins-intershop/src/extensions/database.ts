import type { Extension } from 'stowline';
import { flag, hostName, matching, oneOf, port, text, word } from '../support/checks';
import { absent, defineSettings, lacking, type Port } from '../support/define-settings';
import { runs } from './layout';

export interface DatabaseSettings {
  readonly databaseType: 'oracle' | 'mssql';
  readonly host?: string;
  readonly port?: Port;
  /** Oracle's. `serviceName` wins over it. */
  readonly sid?: string;
  readonly serviceName?: string;
  readonly tnsAlias?: string;
  /** SQL Server's. */
  readonly databaseName?: string;
  /** In place of the URL that the other settings give. */
  readonly jdbcUrl?: string;
  readonly user?: string;
  readonly password?: string;
  /** The password is a ciphertext of Intershop's, which is deployed as it is. */
  readonly passwordIsEncrypted: boolean;
  readonly oracleClientDir?: string;
}

const oracleName = matching("a name of letters, digits, '_', '$', '.' and '-'", /^\w[\w$.-]*$/);
export const intershopCiphertext = /^[^@\s]+@\w+:[\w+/=]*\|[\w+/=]+$/;

function missingAddress(settings: DatabaseSettings): string[] {
  if (settings.jdbcUrl) return [];
  if (settings.databaseType === 'mssql') return lacking(settings, ['host', 'port', 'databaseName']);
  const name = (settings.serviceName ?? settings.sid) ? [] : ['serviceName (or sid)'];
  return [...lacking(settings, ['host', 'port']), ...name, ...lacking(settings, ['tnsAlias'])];
}

export const database: Extension<DatabaseSettings> = defineSettings<DatabaseSettings>({
  name: 'database',
  checks: {
    databaseType: oneOf('oracle', 'mssql'),
    host: hostName,
    port,
    sid: oracleName,
    serviceName: oracleName,
    tnsAlias: word,
    databaseName: matching("a name without ';', '{' and '}'", /^[^;{}]+$/),
    jdbcUrl: matching("a URL that starts with 'jdbc:'", /^jdbc:/),
    user: text,
    password: text,
    passwordIsEncrypted: flag,
    oracleClientDir: text,
  },
  defaults: () => ({ databaseType: 'oracle', passwordIsEncrypted: false }),
  missing: (settings, { target }) =>
    target.includeShare ? [...missingAddress(settings), ...lacking(settings, ['user', 'password'])] : [],
  faults({ databaseType, oracleClientDir, password, passwordIsEncrypted }, project): string[] {
    const usesClient = databaseType === 'oracle' && runs(project, 'appserver');
    const faults = usesClient ? absent(project, 'directory', 'oracleClientDir', oracleClientDir) : [];
    if (password === undefined || passwordIsEncrypted === intershopCiphertext.test(password)) return faults;
    return [
      ...faults,
      passwordIsEncrypted
        ? "'passwordIsEncrypted' is set, but 'password' is not of Intershop's form <id>@<algorithm>:<salt>|<data>. A value from Stowline's key ring needs no flag."
        : "'password' is a ciphertext of Intershop's, so it needs 'passwordIsEncrypted: true'.",
    ];
  },
});
