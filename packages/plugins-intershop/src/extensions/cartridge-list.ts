import type { Extension } from 'stowline';
import { listOf, mapOf, oneOf, word } from '../support/checks';
import { defineSettings } from '../support/define-settings';

export const layerNames = [
  'feature',
  'development',
  'initialization',
  'suite',
  'adapter',
  'application',
  'ui',
  'business',
  'platform',
  'common',
  'unchecked',
] as const;

export type CartridgeLayer = (typeof layerNames)[number];

export interface CartridgeListSettings {
  /** Default: `assembly`, or `dependencies` when there are `features`. */
  readonly order?: 'assembly' | 'dependencies';
  /** Only these cartridges and what they depend on are listed. */
  readonly features: readonly string[];
  /** For `checkCartridges`: the layers of cartridges whose names do not tell. */
  readonly layers: Readonly<Record<string, CartridgeLayer>>;
}

/** Which cartridges the server loads, and in which order. */
export const cartridgeList: Extension<CartridgeListSettings> = defineSettings<CartridgeListSettings>({
  name: 'cartridgeList',
  checks: { order: oneOf('assembly', 'dependencies'), features: listOf(word), layers: mapOf(oneOf(...layerNames)) },
  defaults: () => ({ features: [], layers: {} }),
});
