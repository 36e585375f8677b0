import type { TaskContext } from '../../api/tasks';
import { readIndexLines } from '../../state/index-file';
import { indexed } from '../indexed';
import { serviceType } from '../resource-types';
import { announceScripts, scriptFile, writeScript } from './script-files';

/** The services stay in the index, so the next `deploy` finds their install scripts missing and writes them again. */
export function undeployServices(context: TaskContext): void {
  const specs = indexed(readIndexLines(context).header, serviceType).map(({ spec }) => spec);
  for (const spec of specs) writeScript(spec, 'remove', context);
  const files = specs.map((spec) => scriptFile(spec, 'remove', context));
  context.print(files.length > 0 ? announceScripts(files) : 'No services are deployed.');
}
