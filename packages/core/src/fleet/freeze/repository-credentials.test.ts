import { ivy } from '../../api/repositories';
import { propertiesWithoutSecrets, repositorySecrets, withoutSecrets } from './repository-credentials';

test('blanks what only repositories need, and nothing that merely looks the same', () => {
  const secrets = repositorySecrets({
    repositories: [
      ivy('https://ci:in-url@repo.example.com'),
      ivy('r', { credentials: { username: 'admin', password: 'admin' } }),
      ivy('r', { credentials: { token: 'shared' } }),
    ],
    variables: [{ url: 'https://vars.example.com', credentials: { token: 'shared' } }],
  });
  expect(secrets).toEqual(['in-url', 'admin']);
  const script = (inUrl, password) =>
    `ivy('https://ci:${inUrl}@host'); credentials: {\nusername: 'admin', password: ${password} }; db = { password: 'admin' }`;
  expect(withoutSecrets(script('in-url', '"admin"'), secrets)).toBe(script('', "''"));
});

test.each([
  ['credentials { username user; password repoPassword }', true],
  ['if (hasProperty("repoPassword")) credentials {\n password = "${repoPassword}"\n username = user\n}', true],
  ['credentials { password repoPassword }\ndatabase { password = repoPassword }', false],
  ['credentials { password System.getenv("X") }', false],
])('blanks a property that is only the password of a repository: %j', (script, isBlanked) => {
  const properties = (value) => `user=a:b\r\nrepoPassword = ${value}\r\ndbPassword=a:b\r\n`;
  const blanked = propertiesWithoutSecrets(properties('a\\:b'), 'gradle.properties', new Set(['a:b']), [script]);
  expect(blanked).toBe(properties(isBlanked ? '' : 'a\\:b'));
});
