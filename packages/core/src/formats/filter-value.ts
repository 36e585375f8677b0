import type { FilterValue } from '../api/filter-options';

/** Anything else would reach a live file as `undefined`, `NaN` or `[object Object]`. */
export function isFilterValue(value: unknown): value is FilterValue {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}
