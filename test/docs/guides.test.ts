import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '../support/ports';
import { endProcessesIn } from '../support/reaper';
import { needs } from '../support/requirements';
import { read } from './pages';
import { Reader } from './reader';

// Each test supplies what the reader would bring, the application, and the page does all the rest.

function newReader(): Reader {
  const reader = new Reader();
  endProcessesIn(reader.folder);
  return reader;
}

const onFreePort = async (page: string): Promise<string> => read(page).replaceAll('18080', String(await freePort()));

needs('curl').test('the Node service runs as written, and prints what the page shows', async () => {
  expect.hasAssertions();
  const reader = newReader();
  reader.write(
    'release/server.js',
    `const text = require('node:fs').readFileSync('conf/app.yml', 'utf8');
    const { greeting, http, db } = require(${JSON.stringify(require.resolve('yaml'))}).parse(text);
    require('node:http')
      .createServer((_, response) => response.end(greeting + ', with a pool of ' + db.pool + '\\n'))
      .listen(http.port, '127.0.0.1');`,
  );
  reader.follow(await onFreePort('docs/guides/node-service.md'));
});

test('the example of running programs runs as written, and prints what the page shows', async () => {
  expect.hasAssertions();
  const [example] = (await onFreePort('docs/running.md')).split('## The order of a run');
  newReader().follow(example);
});

const shop = `import java.net.InetSocketAddress;
public class Shop {
  public static void main(String[] arguments) throws Exception {
    var settings = new java.util.Properties();
    settings.load(Shop.class.getResourceAsStream("/BOOT-INF/classes/application.properties"));
    settings.load(new java.io.FileReader("config/application.properties"));
    var answer = String.format("shop %s: db.host=%s pool=%s timeout=%s\\n", settings.get("version"),
      settings.get("db.host"), settings.get("pool"), settings.get("timeout")).getBytes();
    var port = Integer.parseInt(settings.getProperty("server.port"));
    var server = com.sun.net.httpserver.HttpServer.create(new InetSocketAddress("127.0.0.1", port), 0);
    server.createContext("/", exchange -> {
      exchange.sendResponseHeaders(200, answer.length);
      exchange.getResponseBody().write(answer);
      exchange.close();
    });
    server.start();
  }
}`;

needs('curl', 'java', 'javac', 'jar').test('the jar runs as written, and prints what the page shows', async () => {
  expect.hasAssertions();
  const reader = newReader();
  reader.write('Shop.java', shop);
  reader.type('mkdir build && javac -J-XX:TieredStopAtLevel=1 -d classes Shop.java');
  for (const [version, jar] of Object.entries({ '1.0': 'build/shop.jar', '1.1': 'shop-1.1.jar' })) {
    reader.write('classes/BOOT-INF/classes/application.properties', `version=${version}\ndb.host=localhost\n`);
    reader.type(`jar cfe ${jar} Shop -C classes .`);
  }
  reader.follow(await onFreePort('docs/guides/java.md'));
});

/** In a process of its own, as the reader's commands block this one. */
const downloads = `const server = require('node:http')
  .createServer(({ url }, response) => response.end(require('node:fs').readFileSync('.' + url)))
  .listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;

needs('tar', 'sha256sum').test('the tarball deploys as written, and prints what the page shows', async () => {
  expect.hasAssertions();
  const reader = newReader();
  const pack = (version: string, settings: string): string => {
    const top = `tool-${version}`;
    reader.write(`${top}/bin/tool`, `#!/bin/sh\necho tool ${version}\n`);
    reader.write(`${top}/lib/core-${version}.so`, version);
    reader.write(`${top}/conf/tool.ini`, `[server]\n${settings}`);
    const packed = reader.type(
      `chmod +x ${top}/bin/tool && tar --sort=name -czf ${top}.tar.gz ${top} && sha256sum ${top}.tar.gz`,
    );
    return /[\da-f]{64}/.exec(packed)[0];
  };
  const page = read('docs/guides/tarball.md')
    .replaceAll('14ab…', pack('1.4', 'workers = 2\n'))
    .replaceAll('15cd…', pack('1.5', 'workers = 2\ntimeout = 30\n'));
  const server = spawn(process.execPath, ['-e', downloads], { cwd: reader.folder });
  const [port] = await once(server.stdout, 'data');
  const [upgrade, rollback] = page
    .replace('https://downloads.example.com', `http://127.0.0.1:${port}`)
    .split('## Go back');
  try {
    reader.follow(upgrade);
  } finally {
    server.kill();
    await once(server, 'exit');
  }
  reader.type('rm -r "$HOME/.stowline/cache"');
  reader.follow(rollback);
});
