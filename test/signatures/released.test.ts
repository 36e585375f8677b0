import { join } from 'node:path';
import { config, sandbox } from '../support/scenario';

// Never make this sample again: it stands for the exports and signed modules that exist.
const [zip, signers] = ['web.zip', 'allowed_signers'].map((name) => join(__dirname, 'export-version-1', name));

test('a signed export of version 1 is imported, and its module deployed under trust', async () => {
  const box = sandbox({
    'deploy.config.ts': config(`repositories: [ivy('./repo')], components: { web: 'com.example:web:1.0' },
      trust: { allowedSigners: ${JSON.stringify(signers)} }`),
  });
  await box.deploy('import', zip, '--to', './repo', '--allowed-signers', signers);
  await box.deploy('deploy');
  expect(box.tree('out')).toEqual({ 'index.html': 'hello\n' });
});
