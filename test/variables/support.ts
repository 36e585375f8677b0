import { component, config, sandbox } from '../support/scenario';

const templated = "d.files.add('conf', { from: './conf' }); d.filters.template('conf', { include: '*' });";

export function withLayers(layers, fields = '') {
  return config(`components: { web: './web' }, variables: ${layers}, ${fields}`, "import { secret } from 'stowline';");
}

/** One component, whose only file `app.conf` is a template. */
export function templateBox(layers, template, files = {}, options = {}) {
  return sandbox(
    {
      'deploy.config.ts': withLayers(layers),
      'web/deploy.config.ts': component(templated),
      'web/conf/app.conf': template,
      ...files,
    },
    options,
  );
}

export async function diffLines(box, name = 'app.conf') {
  const { changes } = (await box.deploy('plan', '--diff')).json;
  const lines = changes.find(({ path }) => path.endsWith(name)).diff.split('\n');
  return lines.filter((line) => !/^(---|\+\+\+|@@|mode)/.test(line));
}
