// The host's end of a connection. It is sent on standard input, lives as long as that stays open, and is never stored.
import { problemsOf } from '../../support/problems-of';
import { ByteReader } from './byte-reader';
import { HostSession } from './host-session';
import type { HostMessage, Request } from './protocol';

const marker = process.argv.at(-1);

function send(message: HostMessage): void {
  process.stdout.write(`\n${marker}${JSON.stringify(message)}\n`);
}

async function answer(session: HostSession, request: Request): Promise<unknown> {
  if (request.type === 'offer') return session.offer(request);
  if (request.type === 'run') return session.run(request, (line) => send({ type: 'log', line }));
  if (request.type === 'assemble') session.assemble();
  if (request.type === 'note') session.note(request.key, request.value);
  return {};
}

async function serve(reader: ByteReader): Promise<void> {
  send({ type: 'reply', value: {} });
  const opening = await reader.request();
  if (opening?.type !== 'open') return;
  const session = new HostSession(opening);
  send({ type: 'reply', value: session.open() });
  try {
    for (let request = await reader.request(); request; request = await reader.request()) {
      if (request.type === 'put') await session.store.receive(request.name, request.size, reader);
      else send({ type: 'reply', value: await answer(session, request) });
    }
  } finally {
    session.close();
  }
}

// When the connection is lost, a run that is under way must still be seen to its end and recorded.
process.stdout.on('error', () => {});
process.on('SIGHUP', () => {});
serve(new ByteReader(process.stdin)).catch((error: unknown) => {
  send({ type: 'failure', problems: problemsOf(error) });
  process.exitCode = 1;
  process.stdin.destroy();
});
