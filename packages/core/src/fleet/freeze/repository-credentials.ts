import type { DeploymentConfig } from '../../api/config';
import type { ConnectionOptions } from '../../api/http-options';

export function secretsOf({ credentials, headers, clientCertificate }: ConnectionOptions, location = ''): string[] {
  const { password, token } = { password: undefined, token: undefined, ...credentials };
  const passphrase = typeof clientCertificate === 'object' ? clientCertificate.passphrase : undefined;
  const inUrl = /^\s*https?:\/\/[^/:]*:([^/]*)@/i.exec(location)?.[1];
  return [password, token, passphrase, inUrl, ...Object.values(headers ?? {})].flatMap((secret) => secret || []);
}

/** The passwords and tokens that only the repositories need, and so no host does. */
export function repositorySecrets({ repositories = [], variables = [] }: DeploymentConfig): string[] {
  const needed = variables.flatMap(({ credentials, url }) => secretsOf({ credentials }, url));
  const all = repositories.flatMap((repository) => secretsOf(repository, repository.location));
  return all.filter((secret) => !needed.includes(secret));
}

/** Blanks them where a script spells them out in `credentials: { … }`, the like, or a URL. Lines keep their numbers. */
export function withoutSecrets(script: string, secrets: Iterable<string>): string {
  let text = script;
  for (const secret of secrets) {
    const blank = (whole: string, key: string, _quote: string, value: string): string =>
      value === secret ? `${key}''` : whole;
    text = text
      .replace(/\b(?:credentials|clientCertificate)\s*[:=]\s*\{[^{}]*\}/g, (block) =>
        block.replace(/(\b(?:password|token|passphrase)['"]?\s*:\s*)(['"`])(.*?)\2/g, blank),
      )
      .replace(/\bcredentials\s*\{[^{}]*\}/g, (block) => block.replace(/(\bpassword[\s=(]*)(['"])(.*?)\2/g, blank))
      .replace(/\bheaders\s*[:=]\s*\{(?:[^{}]|\$\{[^{}]*\})*\}/g, (block) =>
        block.replace(/(:\s*)(['"`])(.*?)\2/g, blank),
      )
      .replaceAll(`:${secret}@`, ':@');
  }
  return text;
}
