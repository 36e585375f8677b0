/**
 * Node's own `import()`. This is a file of its own in the build, because the bundler turns each `import()` that it sees
 * into `require`, and the command is run from a code cache, where Node offers none.
 */
export const nativeImport = new Function('url', 'return import(url)') as (url: string) => Promise<object>;
