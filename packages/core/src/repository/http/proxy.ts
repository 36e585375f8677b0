import { BlockList, isIP } from 'node:net';
import { StowlineError } from '../../support/error';

function inSubnet(host: string, subnet: string): boolean {
  const [address = '', bits = ''] = subnet.split('/');
  const version = isIP(address);
  if (version === 0 || isIP(host) !== version || !/^\d+$/.test(bits) || Number(bits) > (version === 4 ? 32 : 128))
    return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(address, Number(bits), family);
  return list.check(host, family);
}

function isExempt(url: URL, entry: string): boolean {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (entry === '*' || entry === host || inSubnet(host, entry)) return true;
  const [, domain, port] = /^\*?\.?(.*?)(?::(\d+))?$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return url.hostname === domain || url.hostname.endsWith(`.${domain}`);
}

/** By curl's rules. Undici's own reader of these variables prints a warning and knows no subnets. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const name = `${url.protocol.slice(0, -1)}_proxy`;
  const proxy = (env[name] || env[name.toUpperCase()])?.trim();
  const exemptions = (env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/);
  if (!proxy || exemptions.some((entry) => entry !== '' && isExempt(url, entry))) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new StowlineError({
    code: 'INVALID_PROXY',
    message: `${name.toUpperCase()} is not an http: or https: URL.`,
    hint: 'Write it as http://user:password@host:port, with special characters percent-encoded.',
  });
}
