import { type DeploymentConfig, type Extension, type Plugin, type Project, StowlineError } from 'stowline';
import { isGroup } from './checks';

/** Sets the values that were passed to a plugin. */
export type Given = (project: Project) => void;

export function given<Settings extends object>(
  extension: Extension<Settings>,
  values: Partial<Settings> | undefined,
): Given {
  return (project) => {
    if (values === undefined) return;
    if (isGroup(values)) return project.set<Settings>(extension, values);
    const message = `The settings of '${extension.name}' are not an object.`;
    throw new StowlineError({ code: 'INVALID_OPTION', message, hint: `Write ${extension.name}: { … }.` });
  };
}

/** A plugin that works on the root project, whichever project it is applied to. */
export function rootPlugin(name: string, apply: (root: Project) => void, setValues?: Given): Plugin {
  const onRoot = { name: `intershop:${name}:root`, apply };
  return {
    name: `intershop:${name}`,
    // Set once more after the assembly's script, so that the operator has the last word.
    config: (config): DeploymentConfig => ({
      ...config,
      configure(project): unknown {
        setValues?.(project);
        return config.configure?.(project);
      },
    }),
    apply({ root }): void {
      setValues?.(root);
      root.apply(onRoot);
    },
  };
}
