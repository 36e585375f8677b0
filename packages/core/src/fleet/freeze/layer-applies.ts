import type { VariableLayer } from '../../api/variables';
import type { Audience } from './freezer';

/** Whether a layer of variables can be meant for someone, of whom not everything need be known. */
export function layerApplies({ when = {} }: VariableLayer, audience: Audience): boolean {
  return (['environment', 'hostType', 'host'] as const).every((key) => {
    const [wanted, actual] = [when[key], audience[key]];
    return !wanted || !actual || [wanted].flat().some((name) => name.toLowerCase() === actual.toLowerCase());
  });
}
