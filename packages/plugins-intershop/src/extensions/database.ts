import type { Extension, Project } from 'stowline';
import { flag, hostName, matching, oneOf, port, text, word } from '../support/checks';
import { absent, defineSettings, lacking, type Port } from '../support/define-settings';
import { runs } from './layout';

export interface DatabaseSettings {
  /** Default: `oracle`. */
  readonly databaseType: 'oracle' | 'mssql';
  /** The database server. Optional with `jdbcUrl`. */
  readonly host?: string;
  /** The database server's port. Optional with `jdbcUrl`. */
  readonly port?: Port;
  /** Oracle's. `serviceName` wins over it. */
  readonly sid?: string;
  /** For Oracle, in place of `sid`. */
  readonly serviceName?: string;
  /** For Oracle: the name of the entry in `tnsnames.ora`. */
  readonly tnsAlias?: string;
  /** SQL Server's. */
  readonly databaseName?: string;
  /** In place of the URL that the other settings give. */
  readonly jdbcUrl?: string;
  /** The database account. */
  readonly user?: string;
  /** It is a secret: no output shows it, and `orm.properties` gets mode 0600. */
  readonly password?: string;
  /** The password is a ciphertext of Intershop's, which is deployed as it is. */
  readonly passwordIsEncrypted: boolean;
  /** `ORACLE_HOME` on appserver hosts, where it must exist. */
  readonly oracleClientDir?: string;
  /** Whether appserver hosts get the assembly's dump. Default: true. */
  readonly deployDump?: boolean;
}

const oracleName = matching("a name of letters, digits, '_', '$', '.' and '-'", /^\w[\w$.-]*$/);
const ciphertextForm = /^[^@\s]+@[\w/.-]+:(?:[\w+/=]*\|)?[\w+/=]+(?:\|[\w+/=]+)?$/;

/** The salts are optional, and without them a password such as `me@home:x1` has the form too. The algorithm then tells. */
export function isIntershopCiphertext(text: string): boolean {
  return ciphertextForm.test(text) && /\||@(PBE|AES|DES|PLAIN:)/i.test(text);
}

/** A block may only say whether the dump is deployed, and leave the connection as shipped. */
export function hasConnection(project: Project): boolean {
  if (!project.has(database)) return false;
  const { deployDump, databaseType, passwordIsEncrypted, ...connection } = project.get(database);
  const isAnySet = Object.values(connection).some((value) => value !== undefined);
  return deployDump === undefined || databaseType !== 'oracle' || passwordIsEncrypted || isAnySet;
}

function missingAddress(settings: DatabaseSettings): string[] {
  if (settings.jdbcUrl) return [];
  if (settings.databaseType === 'mssql') return lacking(settings, ['host', 'port', 'databaseName']);
  const name = (settings.serviceName ?? settings.sid) ? [] : ['serviceName (or sid)'];
  return [...lacking(settings, ['host', 'port']), ...name, ...lacking(settings, ['tnsAlias'])];
}

/** The connection to Oracle or SQL Server. */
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
    deployDump: flag,
  },
  defaults: () => ({ databaseType: 'oracle', passwordIsEncrypted: false }),
  missing: (settings, project) =>
    project.target.includeShare && hasConnection(project)
      ? [...missingAddress(settings), ...lacking(settings, ['user', 'password'])]
      : [],
  faults({ databaseType, oracleClientDir, password, passwordIsEncrypted }, project): string[] {
    const usesClient = databaseType === 'oracle' && runs(project, 'appserver');
    const faults = usesClient ? absent(project, 'directory', 'oracleClientDir', oracleClientDir) : [];
    if (password === undefined) return faults;
    if (passwordIsEncrypted ? ciphertextForm.test(password) : !isIntershopCiphertext(password)) return faults;
    return [
      ...faults,
      passwordIsEncrypted
        ? "'passwordIsEncrypted' is set, but 'password' is not of Intershop's form <id>@<algorithm>:[<salt>|]<data>[|<ivSalt>]. A value from Stowline's key ring needs no flag."
        : "'password' is a ciphertext of Intershop's, so it needs 'passwordIsEncrypted: true'.",
    ];
  },
});
