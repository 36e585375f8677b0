// Serves the text files in site/, each after the greeting in conf/server.properties.
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';

function setting(name) {
  return new RegExp(`^${name}=(.*)$`, 'm').exec(readFileSync('conf/server.properties', 'utf8'))[1];
}

createServer(async (request, response) => {
  const page = await readFile(join('site', basename(request.url) || 'index.txt'), 'utf8').catch(() => undefined);
  response.writeHead(page === undefined ? 404 : 200, { 'content-type': 'text/plain; charset=utf-8' });
  response.end(page === undefined ? 'No such page.\n' : `${setting('greeting')}! ${page}`);
}).listen(Number(setting('port')), setting('address'));
