/** `shop` brings Intershop's environments, and `set` makes each subproject a member. */
export type PluginKind = 'plain' | 'shop' | 'set';

const kinds: Readonly<Record<PluginKind, RegExp>> = {
  plain: /^assembly$|(^|\.)(HostType)?AssemblyPlugin$/,
  shop: /(^|\.)(ish-assembly(-branding)?|IshAssembly(Build|Branding)?Plugin)$/,
  set: /(^|\.)(component-set|ComponentSetPlugin)$/,
};

/** By its id or its class. Nothing, for a plugin that has no part in an assembly. */
export function pluginKindOf(name: string): PluginKind | undefined {
  return (Object.keys(kinds) as PluginKind[]).find((kind) => kinds[kind].test(name));
}
