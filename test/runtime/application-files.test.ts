import { codes, installation, rootConfig } from './support';

const owned = `d.files.add('app', { content: { app: 'a', 'data/db': 'd', 'data/seed': 's', 'data/once': 'o' } });
  d.directories.add('uploads', { path: 'uploads' });
  d.modification.keep('data', { include: ['data/**', 'uploads/**'], ignoreDrift: true, keepOnUndeploy: true });`;

describe("an application's own files", () => {
  test('pass listing --check and outlast an undeploy that purges, also without their script', async () => {
    const box = installation({ web: owned });
    box.write({
      'deploy.config.ts': rootConfig(['web']).replace('components:', 'purgeUnknownFiles: true, components:'),
    });
    await box.deploy();
    box.write({ 'out/data/db': 'rows', 'out/data/once': null, 'out/uploads/a': 'u', 'out/stray': 'x', web: null });
    const { resources } = (await box.deploy('listing', '--check')).json;
    expect(resources.filter(({ state }) => state === 'exempt')).toHaveLength(2);
    box.write({ 'out/app': 'edited' });
    expect((await box.run(['listing', '--check'])).exitCode).toBe(3);
    await box.deploy('undeploy');
    expect(box.tree('out')).toEqual({ 'data/db': 'rows', 'data/seed': 's', 'uploads/a': 'u' });
  });

  test('go with a failed first deployment, and stay when their component leaves', async () => {
    const box = installation({ web: `${owned} d.healthChecks.command('up', { command: 'false', retries: 0 });` });
    await box.errors();
    expect(box.exists('out')).toBe(false);
    box.change('web', owned);
    await box.deploy();
    box.write({ 'deploy.config.ts': rootConfig([]) });
    await box.deploy();
    expect(Object.keys(box.tree('out'))).toEqual(['data/db', 'data/once', 'data/seed', 'uploads/']);
  });
});

test('undeploy --force goes on past failing actions, and names them', async () => {
  const box = installation({
    web: `d.files.add('app', { content: { app: 'a' } });
      d.actions.beforeUndeploy('first', { command: 'exit 2' });
      d.actions.afterUndeploy('second', { command: 'exit 3' });
      d.actions.afterUndeploy('third', { command: note('third') });`,
  });
  await box.deploy();
  expect(codes(await box.errors('undeploy'))).toEqual(['ACTION_FAILED']);
  expect((await box.deploy('undeploy', '--force')).json.warnings).toEqual([
    expect.stringContaining(':web:first exited with 2'),
    expect.stringContaining(':web:second exited with 3'),
  ]);
  expect([box.exists('out'), box.events()]).toEqual([false, ['third']]);
  expect((await box.deploy('undeploy')).json.steps).toEqual([]);
});
