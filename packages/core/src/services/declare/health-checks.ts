import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type {
  CommandCheckOptions,
  HealthCheckOptions,
  HealthChecks,
  HttpCheckOptions,
  TcpCheckOptions,
} from '../../api/runtime';
import { taskPath } from '../../model/task-names';
import { checkOptions } from '../../support/check-options';
import { listOf } from '../../support/list-of';
import { checkType } from '../resource-types';
import type { CommonCheckSpec } from '../specs';
import { hideAll } from '../unstored';
import { ResourceList, refuseSecrets } from './resource-list';
import { commandKind, commandOf, invalid, launchKinds, launchOf, secondsOf } from './values';

const commonKinds = {
  executable: 'string|boolean',
  retries: 'number',
  interval: 'number',
  timeout: 'number',
  stableFor: 'number',
};
const httpKinds = {
  ...commonKinds,
  url: 'string!',
  status: 'number|array',
  contains: 'string',
  headers: 'object',
  verifyCertificate: 'boolean',
};

function commonOf(what: string, project: Project, options: HealthCheckOptions): CommonCheckSpec {
  const { executable, retries = 30, interval = 1, timeout = 5, stableFor = 0 } = options;
  if (!Number.isInteger(retries) || retries < 0)
    throw invalid(what, 'retries', `is ${retries}`, 'Give a whole number, 0 or more.');
  if (executable && typeof executable !== 'string')
    throw invalid(what, 'executable', 'is true', 'Give the name of an executable, or false.');
  return {
    executable: executable && taskPath(project.path, executable),
    retries,
    interval: secondsOf(what, 'interval', interval),
    timeout: secondsOf(what, 'timeout', timeout),
    stableFor: stableFor === 0 ? undefined : secondsOf(what, 'stableFor', stableFor),
  };
}

function checkRequest(what: string, { url, status = 200, headers = {} }: HttpCheckOptions): void {
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
    throw invalid(what, 'url', 'is no HTTP address', "Give one such as 'http://127.0.0.1:8080/health'.");
  if (new URL(url).username || new URL(url).password)
    throw invalid(what, 'url', 'holds credentials', "Pass a secret Authorization in 'headers'.");
  if (
    listOf(status).length === 0 ||
    !listOf(status).every((code) => Number.isInteger(code) && code >= 200 && code < 600)
  )
    throw invalid(what, 'status', `is ${JSON.stringify(status)}`, 'Give numbers from 200 to 599.');
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || typeof value !== 'string' || /[^\t -~\x80-\xff]/.test(value))
      throw invalid(
        what,
        'headers',
        `cannot be sent: ${JSON.stringify(name)}`,
        'Give a plain name and one line of text.',
      );
  }
}

export function declareHealthChecks(project: Project, d: Deployment): HealthChecks {
  const list = new ResourceList(project, d, checkType, 'deployHealthChecks');
  return list.container({
    http(name: string, options: HttpCheckOptions): void {
      const what = `the health check '${name}'`;
      checkOptions(what, options, httpKinds);
      const { url, status, contains, headers = {}, verifyCertificate = true } = options;
      refuseSecrets(what, { url, contains }, "Pass it in 'headers'.");
      checkRequest(what, options);
      const request = { url, headers: hideAll(headers), verifyCertificate };
      const answer = { status: status === undefined ? undefined : listOf(status), contains };
      list.add(name, { kind: 'http', ...commonOf(what, project, options), ...request, ...answer }, { headers });
    },
    tcp(name: string, options: TcpCheckOptions): void {
      const what = `the health check '${name}'`;
      checkOptions(what, options, { ...commonKinds, port: 'number|string!', host: 'string' });
      refuseSecrets(what, options, 'Use a command check, which takes secrets in its environment.');
      const port = Number(options.port);
      if (!Number.isInteger(port) || port < 1 || port > 65535)
        throw invalid(what, 'port', `is '${options.port}'`, 'Give a number from 1 to 65535.');
      list.add(name, { kind: 'tcp', ...commonOf(what, project, options), host: options.host ?? '127.0.0.1', port }, {});
    },
    command(name: string, options: CommandCheckOptions): void {
      const what = `the health check '${name}'`;
      checkOptions(what, options, { ...commonKinds, ...launchKinds, command: `${commandKind}!` });
      const common = commonOf(what, project, options);
      const { launch, unstored } = launchOf(what, project, options, common.timeout);
      const command = commandOf(what, 'command', options.command);
      list.add(name, { kind: 'command', ...common, ...launch, command }, unstored);
    },
  });
}
