import { resolve } from 'node:path';
import { defineComponent } from 'stowline';
import { route } from './route';
import { site } from './site';

/** The script of every module that has a `site` artifact and no script of its own. */
export const siteComponent = defineComponent((project) => {
  project.deployment((d) => {
    const { basePath, routesFile } = project.get(site);
    const dir = d.target.local('www', project.name);
    d.files.add('site', { from: project.artifacts({ type: 'site', extract: true }), into: dir });
    d.filters.baseHref('base', { dir, href: basePath });
    d.modification.add('pinned', { dir, handler: 'keep-pinned' });
    // The file is part of the resource's identity, so that a route which moves to another is removed from the first.
    const file = resolve(project.site.configDirectory, routesFile);
    d.resources.add('route', { type: route, path: `${file}#${basePath}`, spec: { file, basePath, root: dir } });
  });
});
