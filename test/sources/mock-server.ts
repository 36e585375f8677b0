import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const servers = [];

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

export const hashOf = (bytes, algorithm = 'sha256') => createHash(algorithm).update(bytes).digest('hex');

/**
 * Stores what is PUT, and has no index pages. `habit` sees each request first, and may answer
 * `[status, body, headers, status text]`, or 'hang up'.
 */
export async function mockServer(habit = () => undefined, files = {}) {
  const mock = { url: '', files, habit, requests: [] };
  const plainly = ({ method, path, body }) => {
    if (method === 'GET') return path in files ? [200, files[path], { etag: `"${hashOf(files[path])}"` }] : [404];
    if (method !== 'PUT') return [405];
    files[path] = body;
    return [201];
  };
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const path = decodeURIComponent(url.slice(1).replace(/\?.*/, ''));
    const request = { method, url, headers, path, files, body: await buffer(incoming), plainly, has: path in files };
    mock.requests.push(request);
    const answer = (await mock.habit(request)) ?? plainly(request);
    if (answer === 'hang up') return void response.destroy();
    const [status, body, fields, statusText] = answer;
    response.writeHead(status, statusText, fields).end(body);
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  mock.url = `http://127.0.0.1:${server.address().port}`;
  return mock;
}
