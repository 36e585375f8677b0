import { ivy } from '../../api/repositories';
import { repositorySecrets, withoutSecrets } from './repository-credentials';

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
