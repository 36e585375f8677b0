import { type Deployment, type Plugin, type Project, StowlineError } from 'stowline';
import { layoutPath, runs } from '../extensions/layout';
import { type WebAdapterSettings, webadapter } from '../extensions/webadapter';
import type { Port } from '../support/define-settings';
import { authority, only, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { checkHostPlugin } from './check-host';

export function webAdapterFile(d: Deployment): string {
  return d.target.local('webadapter/webadapter.properties');
}

/** Moves the file's first `Listen`, and the virtual hosts on its port. Addresses and further ports stay as shipped. */
function listenOn(text: string, hostname: string, port: Port): string {
  const listen = /^([ \t]*Listen[ \t]+(?:\S*:)?)(\S+)/im;
  const shipped = listen.exec(text)?.[2];
  return text
    .replace(listen, (_, lead: string) => lead + port)
    .replace(/^([ \t]*<VirtualHost[ \t]+\S*:)([^\s>]+)/gim, (line, lead: string, old) =>
      old === shipped ? lead + port : line,
    )
    .replace(/^([ \t]*ServerName[ \t]+)\S+/im, (_, lead: string) => lead + authority(hostname, port));
}

function runAs(text: string, user: string, group: string): string {
  const set =
    (directive: string, name: string) =>
    (lead: string): string => {
      if (/^[\w.@$-]+$/.test(name)) return lead + name;
      const message = `${JSON.stringify(name)} cannot be Apache's ${directive}.`;
      throw new StowlineError({
        code: 'INVALID_OPTION',
        message,
        hint: "Correct 'user' or 'userGroup' in the config.",
      });
    };
  return text
    .replace(/^([ \t]*User[ \t]+)\S+/im, (_, lead: string) => set('User', user)(lead))
    .replace(/^([ \t]*Group[ \t]+)\S+/im, (_, lead: string) => set('Group', group)(lead));
}

function configureApache(root: Project, d: Deployment, settings: WebAdapterSettings): void {
  const { hostname = 'localhost', port, securePort } = settings;
  const { user, userGroup } = root;
  const dir = layoutPath(root, 'httpdDirectory');
  d.filters.fullContent('httpd', {
    dir,
    include: 'conf/httpd.conf',
    action: (text) => listenOn(userGroup ? runAs(text, user, userGroup) : text, hostname, port),
  });
  d.filters.fullContent('httpdSsl', {
    dir,
    include: 'conf/extra/httpd-ssl.conf',
    optional: true,
    action: (text) => listenOn(text, hostname, securePort),
  });
}

function configureWebAdapter(root: Project): void {
  root.apply(checkHostPlugin());
  root.deployment((d) => {
    if (!root.has(webadapter) || !runs(root, 'webserver')) return;
    const settings = root.get(webadapter);
    const urls = new Map(
      settings.configurationServices?.map((at, n) => [`cs.url.${n}`, `http://${at}/servlet/ConfigurationServlet`]),
    );
    setProperties(d, 'webAdapter', webAdapterFile(d), {
      ...Object.fromEntries(urls),
      'shm.key': settings.sharedMemoryKey,
    });
    d.filters.overrideProperties('shippedConfigurationServices', {
      ...only(webAdapterFile(d)),
      withProperties(properties): void {
        for (const key of properties.keys()) if (/^cs\.url\.\d+$/.test(key) && !urls.has(key)) properties.delete(key);
      },
    });
    configureApache(root, d, settings);
  });
}

/** On a webserver: tells the Web Adapter its appservers, and Apache its name and ports. */
export function webAdapterDeploymentPlugin(settings?: Partial<WebAdapterSettings>): Plugin {
  return rootPlugin('web-adapter', configureWebAdapter, given(webadapter, settings));
}
