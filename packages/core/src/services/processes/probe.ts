import { connect } from 'node:net';
import type { Resource } from '../../api/resource-type';
import { errorCode, errorMessage } from '../../support/error';
import { throwIfInterrupted } from '../../support/interruption';
import { checkType } from '../resource-types';
import type { CheckSpec, HttpCheckSpec, TcpCheckSpec } from '../specs';
import { revealAll, unstoredOf } from '../unstored';
import { type RuntimeContext, readyLaunch } from './launch';
import { quoteOutput } from './log-file';
import { runCommand } from './run-command';

const mostBodyBytes = 1 << 20;

/** Not through the repositories' client: a check wants no proxy, no redirect and no connection kept from before. */
async function probeHttp(
  { url, status, contains, verifyCertificate }: HttpCheckSpec,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { get } = await (/^https/i.test(url) ? import('node:https') : import('node:http'));
  const response = await new Promise<import('node:http').IncomingMessage>((resolve, reject) => {
    get(url, { headers, signal, agent: false, rejectUnauthorized: verifyCertificate }, resolve).on('error', reject);
  });
  try {
    const code = response.statusCode ?? 0;
    if (!(status ? status.includes(code) : code >= 200 && code < 300)) return `answered with status ${code}`;
    if (!contains) return undefined;
    let body = Buffer.alloc(0);
    for await (const chunk of response) {
      body = Buffer.concat([body, chunk]);
      if (body.includes(contains)) return undefined;
      if (body.length >= mostBodyBytes) break;
    }
    return `answered without the text ${JSON.stringify(contains)}`;
  } finally {
    response.destroy();
  }
}

function probeTcp({ host, port }: TcpCheckSpec, signal: AbortSignal): Promise<undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, signal }, () => resolve(void socket.destroy())).on('error', reject);
  });
}

export function subjectOf(spec: CheckSpec): string {
  if (spec.kind === 'command') return 'its command';
  return spec.kind === 'http' ? spec.url : `${spec.host}:${spec.port}`;
}

/** Tries a check once. Returns what is wrong, as a sentence that starts in lower case. */
export async function probe(check: Resource<CheckSpec>, context: RuntimeContext): Promise<string | undefined> {
  const { spec } = check;
  const what = `health check ${check.path}`;
  const unstored = unstoredOf(context.root, checkType, check);
  if (spec.kind === 'command') {
    const launch = readyLaunch(what, spec, unstored, context);
    const { failure, output } = await runCommand(spec.command, launch, { signal: context.signal });
    return failure && `${subjectOf(spec)} ${failure}.${quoteOutput(output)}`;
  }
  const headers = spec.kind === 'http' ? revealAll(what, spec.headers, unstored.headers) : {};
  // A timer of our own, as Node 20 may collect an `AbortSignal.timeout` that only `AbortSignal.any` refers to.
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), spec.timeout * 1000);
  const signal = AbortSignal.any([context.signal, deadline.signal]);
  const failure = await (spec.kind === 'http' ? probeHttp(spec, headers, signal) : probeTcp(spec, signal)).catch(
    (error: unknown) =>
      signal.aborted
        ? `did not answer within ${spec.timeout} s`
        : `cannot be reached (${errorMessage(error) || errorCode(error)})`,
  );
  clearTimeout(timer);
  throwIfInterrupted(context.signal);
  return failure && `${subjectOf(spec)} ${failure}.`;
}
