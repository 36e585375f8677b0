import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './ports';
import { endProcessesIn } from './reaper';
import { findProgram } from './requirements';
import { temporaryDirectory } from './temporary';

const running = new Set();

afterAll(() => Promise.all([...running].map((stop) => stop())));

/** A self-signed certificate for 127.0.0.1 and localhost; it is its own authority. Needs openssl. */
function selfSignedCertificate(directory) {
  const certificate = join(directory, 'certificate.pem');
  const key = join(directory, 'key.pem');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', certificate], { stdio: 'pipe' });
  return { certificate, key };
}

/**
 * Starts nginx on a free port of the loopback address. It stops with `stop()` or when the test file ends.
 * Options: `root` (served with folder listings), `tls`, `users` ({ name: password }), `dav` (takes PUT),
 * and `http` and `server` (text for those blocks of the configuration).
 */
export async function startNginx({ root, tls = false, users, dav = false, http = '', server = '' } = {}) {
  const directory = temporaryDirectory();
  const served = root ?? join(directory, 'root');
  mkdirSync(served, { recursive: true });
  const port = await freePort();
  const { certificate, key } = tls ? selfSignedCertificate(directory) : {};
  const passwords = Object.entries(users ?? {}).map(
    ([name, password]) => `${name}:{SHA}${createHash('sha1').update(password).digest('base64')}\n`,
  );
  writeFileSync(join(directory, 'users'), passwords.join(''));
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  writeFileSync(
    join(directory, 'nginx.conf'),
    `daemon off;
    master_process off;
    pid nginx.pid;
    events {}
    http {
      ${temporaryPaths.join(' ')}
      log_format requests '$request_method $request_uri $status $connection';
      access_log access.log requests;
      default_type application/octet-stream;
      client_max_body_size 0;
      ${http}
      server {
        listen 127.0.0.1:${port} ${tls ? 'ssl' : ''};
        root "${served}";
        autoindex on;
        ${tls ? `ssl_certificate "${certificate}"; ssl_certificate_key "${key}";` : ''}
        ${users ? 'auth_basic "repository"; auth_basic_user_file users;' : ''}
        ${dav ? 'dav_methods PUT DELETE MKCOL; create_full_put_path on;' : ''}
        ${server}
      }
    }`,
  );

  const errorLog = join(directory, 'error.log');
  const options = ['-p', directory, '-c', join(directory, 'nginx.conf'), '-e', errorLog];
  endProcessesIn(directory);
  const child = spawn(findProgram('nginx'), options, { cwd: directory, stdio: 'ignore' });
  const exited = once(child, 'exit');
  const stop = async () => {
    running.delete(stop);
    child.kill();
    await exited;
  };
  running.add(stop);
  // nginx writes its pid once it listens.
  while (!existsSync(join(directory, 'nginx.pid'))) {
    if (child.exitCode !== null) throw new Error(`nginx did not start: ${readFileSync(errorLog, 'utf8')}`);
    await sleep(10);
  }

  const requests = () =>
    readFileSync(join(directory, 'access.log'), 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => line.split(' '))
      .map(([method, path, status, connection]) => ({ method, path, status: Number(status), connection }));
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, port, root: served, ca: certificate, requests, stop };
}
