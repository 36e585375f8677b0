// How each server departs from a plain store, after its manual and its users' reports. None was run against the real one.
import { hashOf, mockServer } from './mock-server';

const json = (status, value) => [status, JSON.stringify(value), { 'content-type': 'application/json' }];
const isMetadata = (path) => /\/maven-metadata\.xml(\.\w+)?$/.test(path);
const basic = (login) => `Basic ${btoa(login)}`;

function checksumOf({ path, files }, algorithms) {
  const [, file, algorithm] = /^(.*)\.(\w+)$/.exec(path) ?? [];
  return algorithms.includes(algorithm) && file in files ? hashOf(files[file], algorithm) : undefined;
}

/** Lists the versions that have a POM. */
function metadataOf({ path, files }) {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const poms = Object.keys(files).filter((file) => file.startsWith(folder) && file.endsWith('.pom'));
  const versions = poms.map((file) => `<version>${file.slice(folder.length).split('/')[0]}</version>`);
  return poms.length > 0 && `<metadata><versioning><versions>${versions.join('')}</versions></versioning></metadata>`;
}

/** A second origin with signed addresses, which refuses a request that carries other credentials too. */
async function blobStore(status) {
  const store = await mockServer(({ headers, url }) =>
    headers.authorization || headers['private-token'] || !url.endsWith('?sig=a%2Bb') ? [400] : undefined,
  );
  return (bytes) => {
    store.files[hashOf(bytes)] = bytes;
    return [status, '', { location: `${store.url}/${hashOf(bytes)}?sig=a%2Bb` }];
  };
}

/** Each has the variables that let a client in, and makes its habit. */
export const habits = {
  Nexus: {
    login: { USERNAME: 'ci', PASSWORD: 'hunter2' },
    make: () => (request) => {
      const { method, path, headers, has } = request;
      if (headers.authorization !== basic('ci:hunter2')) return [401];
      if (path.includes('-SNAPSHOT'))
        return [400, '', {}, 'Repository version policy: RELEASE does not allow version: x'];
      if (path.endsWith('/')) return [404, '', {}, 'Unable to browse'];
      const [, , name, version, file] = path.match(/^(.+)\/([^/]+)\/([^/]+)\/([^/]+)$/) ?? [];
      if (method === 'PUT' && !isMetadata(path) && !file?.startsWith(`${name}-${version}`))
        return [400, '', {}, 'Invalid path for a Maven 2 repository'];
      if (method === 'PUT' && has && !isMetadata(path))
        return [400, '', {}, 'Repository does not allow updating assets: releases'];
      return undefined;
    },
  },
  Artifactory: {
    login: { TOKEN: 'hunter2' },
    make: () => (request) => {
      const { method, path, headers, body, has } = request;
      const refuse = (status, message) => json(status, { errors: [{ status, message }] });
      if (headers.authorization !== 'Bearer hunter2') return refuse(401, 'Bad credentials');
      if (path.includes('-SNAPSHOT'))
        return refuse(409, `Rejected ${path} due to conflict in the snapshot release handling policy.`);
      if (isMetadata(path)) {
        const metadata = metadataOf(request);
        if (method === 'PUT') return [202];
        return metadata ? [200, path.endsWith('.xml') ? metadata : hashOf(metadata, path.split('.').at(-1))] : [404];
      }
      const checksum = checksumOf(request, ['sha1', 'md5', 'sha256']);
      if (checksum) return method === 'GET' ? [200, checksum] : [String(body) === checksum ? 201 : 409];
      return method === 'PUT' && has ? refuse(403, 'Not enough permissions to overwrite artifact') : undefined;
    },
  },
  GitHub: {
    login: { USERNAME: 'ci', PASSWORD: 'hunter2' },
    async make() {
      const redirect = await blobStore(302);
      return ({ method, path, headers, has, files }) => {
        if (headers.authorization !== basic('ci:hunter2'))
          return [401, 'unauthenticated: User cannot be authenticated'];
        if (method === 'GET') return has ? redirect(files[path]) : undefined;
        if (/\/[^/]*[A-Z][^/]*\/\d/.test(path)) return [422, 'Invalid artifact name'];
        if (path.endsWith('.xml.sha256')) return [400];
        return has && !isMetadata(path) ? [409, 'Conflict'] : undefined;
      };
    },
  },
  GitLab: {
    login: { HEADERS: 'Private-Token: hunter2' },
    async make() {
      const redirect = await blobStore(302);
      return (request) => {
        const { method, path, headers, has, files } = request;
        if (headers['private-token'] !== 'hunter2')
          return json(method === 'GET' ? 404 : 401, { message: '401 Unauthorized' });
        const checksum = checksumOf(request, ['sha1', 'md5']);
        if (checksum) return method === 'GET' ? [200, checksum] : [204];
        if (method === 'GET') return has ? redirect(files[path]) : json(404, { message: '404 Package Not Found' });
        return has && !isMetadata(path) ? json(400, { message: 'Duplicate package is not allowed' }) : undefined;
      };
    },
  },
  'Azure Artifacts': {
    login: { USERNAME: 'any', PASSWORD: 'hunter2' },
    async make() {
      const redirect = await blobStore(303);
      return (request) => {
        const { method, path, headers, has, files } = request;
        if (headers.authorization !== basic('any:hunter2'))
          return [
            203,
            '<!DOCTYPE html><title>Azure DevOps Services | Sign In</title>',
            { 'content-type': 'text/html' },
          ];
        if (method === 'GET') return has ? redirect(files[path]) : undefined;
        if (path.endsWith('.sha256')) return json(400, { message: 'The file type is not supported.' });
        if (has && !isMetadata(path)) return json(409, { message: `The feed already contains file '${path}'.` });
        return [202, ...request.plainly(request).slice(1)];
      };
    },
  },
  S3: {
    login: {},
    make: () => (request) => {
      const { method, url, headers, files } = request;
      const refuse = (status, code, message) => [
        status,
        `<?xml version="1.0"?><Error><Code>${code}</Code><Message>${message}</Message></Error>`,
      ];
      const path = decodeURIComponent(url.slice(1).replaceAll('+', ' '));
      const etag = path in files && `"${hashOf(files[path])}"`;
      if (method === 'GET' && !etag) return refuse(403, 'AccessDenied', 'Access Denied');
      if (method === 'PUT' && ((headers['if-none-match'] && etag) || (headers['if-match'] ?? etag) !== etag))
        return refuse(412, 'PreconditionFailed', 'At least one of the pre-conditions you specified did not hold');
      return request.plainly({ ...request, path });
    },
  },
};
