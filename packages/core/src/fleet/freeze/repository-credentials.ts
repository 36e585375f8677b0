import type { DeploymentConfig } from '../../api/config';
import type { RepositoryOptions } from '../../api/repositories';

function secretsOf(credentials: RepositoryOptions['credentials'], location = ''): string[] {
  const { password, token } = { password: undefined, token: undefined, ...credentials };
  return [password, token, /^\s*https?:\/\/[^/:]*:([^/]*)@/i.exec(location)?.[1]].flatMap((secret) => secret || []);
}

/** The passwords and tokens that only the repositories need, and so no host does. */
export function repositorySecrets({ repositories = [], variables = [] }: DeploymentConfig): string[] {
  const needed = variables.flatMap(({ credentials, url }) => secretsOf(credentials, url));
  const all = repositories.flatMap(({ credentials, location }) => secretsOf(credentials, location));
  return all.filter((secret) => !needed.includes(secret));
}

/** Blanks them where a script spells them out in `credentials: { … }` or in a URL. Lines keep their numbers. */
export function withoutSecrets(script: string, secrets: Iterable<string>): string {
  let text = script;
  for (const secret of secrets) {
    const blank = (whole: string, key: string, _quote: string, value: string): string =>
      value === secret ? `${key}''` : whole;
    text = text
      .replace(/\bcredentials\s*[:=]\s*\{[^{}]*\}/g, (block) =>
        block.replace(/(\b(?:password|token)['"]?\s*:\s*)(['"`])(.*?)\2/g, blank),
      )
      .replaceAll(`:${secret}@`, ':@');
  }
  return text;
}
