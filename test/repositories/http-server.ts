import { once } from 'node:events';
import { createServer } from 'node:http';

const servers = [];

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

/** Serves `files` by path. `intercept` may answer a request itself, and returns true when it has. */
export async function serveFiles(files, intercept = () => false) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers, time: Date.now() });
    const path = decodeURIComponent(new URL(request.url, 'http://127.0.0.1').pathname.slice(1));
    if (intercept(request, response, path)) return;
    response.statusCode = path in files ? 200 : 404;
    response.end(files[path]);
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, files, requests, server };
}
