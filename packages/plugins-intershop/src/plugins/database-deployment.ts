import { type Deployment, type Plugin, type Project, secret } from 'stowline';
import { type DatabaseSettings, database, hasConnection } from '../extensions/database';
import { runs } from '../extensions/layout';
import { operatorPath } from '../support/define-settings';
import { authority, clusterFile, ensureFile, markSecrets, only, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { withTnsEntry } from '../support/tns-names';
import { homeProperties } from './assembly-deployment';

function jdbcUrlOf({ jdbcUrl, databaseType, host = '', port = '', ...names }: DatabaseSettings): string {
  if (jdbcUrl) return jdbcUrl;
  const server = authority(host, port);
  if (databaseType === 'mssql') return `jdbc:sqlserver://${server};databaseName=${names.databaseName}`;
  return `jdbc:oracle:thin:@${names.serviceName ? `//${server}/${names.serviceName}` : `${server}:${names.sid}`}`;
}

/** Both drivers also take a password in the URL. */
function passwordsOf({ password, jdbcUrl = '' }: DatabaseSettings): string[] {
  const inUrl = /[;?&]password=([^;&]+)|^jdbc:oracle:\w+:[^/@]+\/([^@]+)@/i.exec(jdbcUrl);
  return [password ?? [], inUrl?.[1] ?? inUrl?.[2] ?? []].flat();
}

function configureOrm(d: Deployment, settings: DatabaseSettings): void {
  const isOracle = settings.databaseType === 'oracle';
  const file = clusterFile(d, 'orm.properties');
  setProperties(d, 'database', file, {
    'intershop.databaseType': settings.databaseType,
    'intershop.jdbc.url': jdbcUrlOf(settings),
    'intershop.jdbc.user': settings.user,
    'intershop.jdbc.password': settings.password,
    'intershop.jdbc.password.encrypted': settings.passwordIsEncrypted,
    'intershop.jdbc.portNumber': settings.port,
    'intershop.jdbc.databaseName': isOracle ? (settings.serviceName ?? settings.sid) : settings.databaseName,
    'intershop.jdbc.serverName': isOracle ? settings.tnsAlias : undefined,
  });
  markSecrets(d, 'database', file, passwordsOf(settings));
}

function configureTnsNames(d: Deployment, { tnsAlias, host, port, serviceName, sid }: DatabaseSettings): void {
  if (!tnsAlias || !host || !port || !(serviceName ?? sid)) return;
  const file = d.target.share('system/config/oracle/tnsnames.ora');
  const description = [
    '(DESCRIPTION =',
    `  (ADDRESS = (PROTOCOL = TCP)(HOST = ${host})(PORT = ${port}))`,
    `  (CONNECT_DATA = (${serviceName ? `SERVICE_NAME = ${serviceName}` : `SID = ${sid}`}))`,
    ')',
  ];
  ensureFile(d, 'tnsNames', file);
  d.filters.fullContent('tnsNames', { ...only(file), action: (text) => withTnsEntry(text, tnsAlias, description) });
}

function configureDatabase(root: Project): void {
  root.deployment((d) => {
    if (!hasConnection(root)) return;
    const settings = root.get(database);
    for (const password of passwordsOf(settings)) secret(password);
    if (d.target.includeShare) configureOrm(d, settings);
    if (settings.databaseType !== 'oracle') return;
    if (d.target.includeShare) configureTnsNames(d, settings);
    if (!settings.oracleClientDir || !runs(root, 'appserver')) return;
    setProperties(d, 'oracleHome', homeProperties(d), { ORACLE_HOME: operatorPath(root, settings.oracleClientDir) });
  });
}

/** Writes the connection to `orm.properties`, and for Oracle to `tnsnames.ora`. */
export function databaseDeploymentPlugin(settings?: Partial<DatabaseSettings>): Plugin {
  return rootPlugin('database', configureDatabase, given(database, settings));
}
