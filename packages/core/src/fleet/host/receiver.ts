// The host's end of a connection. It lives as long as its standard input stays open.
import { problemsOf } from '../../support/problems-of';
import { ByteReader } from './byte-reader';
import { leaseMs } from './fleet-lock';
import { HostSession } from './host-session';
import { wasLent } from './lend-process';
import { Line } from './line';
import type { HostMessage, Request } from './protocol';

const marker = process.argv.at(-1);
const line = new Line();
/** A run in this process replaces it. */
const exit = process.exit.bind(process);
const renewalMs = leaseMs / 8;

function send(message: HostMessage): void {
  line.write(`\n${marker}${JSON.stringify(message)}\n`);
}

function fail(error: unknown): void {
  send({ type: 'failure', problems: problemsOf(error) });
  exit(1);
}

async function answer(session: HostSession, request: Request): Promise<unknown> {
  if (request.type === 'offer') return session.offer(request);
  if (request.type === 'marks') return session.marks();
  if (request.type === 'outline') return session.differences.outline(request);
  if (request.type === 'signatures') return session.differences.signatures(request);
  if (request.type === 'patch') return session.differences.patch(request);
  if (request.type === 'run') return session.run(request);
  if (request.type === 'look') return session.ledger.look();
  if (request.type === 'complete') return session.complete(request);
  if (request.type === 'lock') return session.tryLock();
  if (request.type === 'unlock') return { holder: session.lock.break() };
  if (request.type === 'assemble') session.assemble();
  if (request.type === 'borrowTool') session.borrowTool();
  if (request.type === 'enter') session.ledger.enter(request);
  if (request.type === 'note') session.ledger.note(request.key, request.value);
  return {};
}

async function serve(reader: ByteReader): Promise<void> {
  send({ type: 'reply', value: true });
  const opening = await reader.request();
  if (opening?.type !== 'open') return;
  const hangUp = new AbortController();
  const session = new HostSession(opening, line, {
    log: (text) => send({ type: 'log', line: text }),
    print: (text) => send({ type: 'print', line: text }),
    hangUp: hangUp.signal,
  });
  // It is not awaited, so that the end of the connection is noticed during a run.
  let working: Promise<void> | undefined;
  let heard = 0;
  setInterval(() => {
    if (working || reader.bytesRead > heard) session.lock.renew();
    heard = reader.bytesRead;
  }, renewalMs).unref();
  try {
    send({ type: 'reply', value: session.open() });
    for (let request = await reader.request(); request; request = await reader.request()) {
      if (request.type === 'put') {
        line.mayBlock = true;
        await session.store.receive(request, reader);
        line.mayBlock = false;
      } else if (request.type !== 'ping') {
        const finish = (message: HostMessage): void => {
          working = undefined;
          send(message);
        };
        working = answer(session, request).then(
          (value) => finish({ type: 'reply', value }),
          (error: unknown) => finish({ type: 'refusal', problems: problemsOf(error) }),
        );
        await session.ownRuns.underWay;
      }
    }
  } finally {
    if (working) {
      hangUp.abort();
      session.lock.announceLeaving(true);
    }
    await working;
    session.close();
  }
}

// When the connection is lost, a run that is under way must still be seen to its end and recorded.
process.on('SIGHUP', () => {});
// Node would not end before its pending read does, and the controller would wait. Told of the failure, it hangs up.
process.on('uncaughtException', (error) => {
  if (!wasLent()) fail(error);
});
serve(new ByteReader(line.chunks())).then(() => exit(0), fail);
