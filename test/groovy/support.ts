import { assembly, ivyModule, members, shop } from '../intershop/shop';

export const repositories = `repositories {
    ivy {
      url new File(settingsDir, 'repo')
      layout 'pattern', {
        ivy '[organisation]/[module]/[revision]/[type]s/ivy-[revision].xml'
        artifact '[organisation]/[module]/[revision]/[ext]s/[artifact]-[type](-[classifier])-[revision].[ext]'
      }
    }
    maven { url 'maven' }
  }`;

export const target = `target {
      shareDirectory = new File(settingsDir, 'share'); localDirectory = new File(settingsDir, 'local')
      platform = 'linux.sles.x86_64'; instanceId = '1'
    }`;

/** `top` goes before `deploymentBootstrap`, and `bootstrap` at its end. */
export function settingsGradle({ config = '', hostType = 'all', choice = '', bootstrap = '', top = '' } = {}) {
  return `${top}
apply plugin: com.intershop.deploy.bootstrap.DeploymentBootstrapPlugin
deploymentBootstrap {
  ${repositories}
  assembly('com.example:shop:1.+') {
    hostType { hostType '${hostType}'; environment 'production' }
    ${choice}
  }
  config {
    ${target}
${config}
  }
${bootstrap}
}
`;
}

export const groovyScript = (content, type = 'deploy-gradle') => ({ name: 'deploy', type, ext: 'gradle', content });

export const standardPlugins = 'apply plugin: com.intershop.deploy.intershop.IntershopPlugins\n';

/**
 * The small shop under a `settings.gradle`. `components` adds modules to every host, each as its script or as its
 * script and artifacts. `assemblyScript` and `assemblySettings` are the assembly's two scripts.
 */
export function gradleShop({ components = {}, assemblyScript, assemblySettings, files = {}, ...settings } = {}) {
  const modules = Object.entries(components).map(([name, parts]) =>
    ivyModule(name, {
      artifacts: [parts].flat().map((part) => (typeof part === 'string' ? groovyScript(part) : part)),
    }),
  );
  const artifacts = [
    ...(assemblyScript === undefined ? [] : [groovyScript(assemblyScript)]),
    ...(assemblySettings === undefined ? [] : [groovyScript(assemblySettings, 'deploy-settings-gradle')]),
  ];
  const added = Object.keys(components).map((name) => ({ name, conf: 'appserver,share' }));
  const box = shop({
    files: Object.assign(
      { 'settings.gradle': settingsGradle(settings) },
      assembly([...members, ...added], { artifacts }),
      ...modules,
      files,
    ),
  });
  box.write({ 'deploy.config.ts': null });
  return box;
}

/** `file:line` of the first line that holds `text`. */
export function lineOf(box, file, text) {
  const line =
    box
      .read(file)
      .split('\n')
      .findIndex((one) => one.includes(text)) + 1;
  return `${box.path(file)}:${line}`;
}

export const scriptOf = (name) => `repo/com.example/${name}/1.0/gradles/deploy-deploy-gradle-1.0.gradle`;
