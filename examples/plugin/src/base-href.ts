import { type DestinationSelection, type Filters, textFilter } from 'stowline';

declare module 'stowline' {
  interface Filters {
    /** Puts `<base href>` at the start of each page's head. */
    baseHref(name: string, options: DestinationSelection & { readonly href: string }): void;
  }
}

export function addBaseHrefFilter(filters: Filters): void {
  filters.baseHref = (name, { href, ...selection }) => {
    const element = `<base href="${href.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}">`;
    const filter = textFilter((page) => page.replace(/<head(\s[^>]*)?>/i, (head) => head + element));
    filters.add(name, { include: '**/*.html', ...selection, filter });
  };
}
