/** A source that is on this machine. `url` is where it came from, free of credentials. */
export type LocalSource = { readonly path: string; readonly url?: string } & (
  | { readonly kind: 'path' }
  | { readonly kind: 'archive'; readonly strip?: number }
  | { readonly kind: 'artifact'; readonly name: string }
);
