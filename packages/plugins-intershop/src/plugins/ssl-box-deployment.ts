import type { Plugin, Project } from 'stowline';
import { layoutPath, runs } from '../extensions/layout';
import { type WebAdapterSettings, webadapter } from '../extensions/webadapter';
import { appendLines, authority, setProperties } from '../support/edit-files';
import { given, rootPlugin } from '../support/root-plugin';
import { webAdapterDeploymentPlugin, webAdapterFile } from './web-adapter-deployment';

const boxConf = 'conf/extra/httpd-sslbox.conf';
const ownTlsInclude = /^([ \t]*)(Include(?:Optional)?[ \t].*httpd-ssl\.conf)/gim;

function configureSslBox(root: Project): void {
  root.apply(webAdapterDeploymentPlugin());
  root.deployment((d) => {
    const { useSSLBox, sslBoxSecuredPort, hostname = 'localhost', securePort } = root.get(webadapter);
    if (!useSSLBox || !runs(root, 'webserver')) return;
    setProperties(d, 'sslBoxPorts', webAdapterFile(d), {
      'sslbox.webserver.port': sslBoxSecuredPort,
      'sslbox.public.port': securePort,
    });
    const dir = layoutPath(root, 'httpdDirectory');
    const content = appendLines('', [
      '# Requests that the SSL box has decrypted arrive here.',
      `Listen ${sslBoxSecuredPort}`,
      `<VirtualHost *:${sslBoxSecuredPort}>`,
      `  ServerName https://${authority(hostname, securePort)}`,
      '</VirtualHost>',
    ]);
    d.files.add('sslBox', { content: { [boxConf]: content }, into: dir });
    d.filters.fullContent('sslBox', {
      dir,
      include: 'conf/httpd.conf',
      action: (text) => appendLines(text.replace(ownTlsInclude, '$1# $2'), [`Include ${boxConf}`]),
    });
  });
}

/** With `useSSLBox`: Apache leaves TLS to the box and takes its requests on a port of their own. */
export function sslBoxDeploymentPlugin(settings?: Partial<WebAdapterSettings>): Plugin {
  return rootPlugin('ssl-box', configureSslBox, given(webadapter, settings));
}
