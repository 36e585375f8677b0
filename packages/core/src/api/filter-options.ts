export interface TextFilterOptions {
  /**
   * The file's encoding, such as `'iso-8859-15'` or `'shift_jis'`. A byte-order mark overrules it. Without it, a
   * file is UTF-16 or UTF-8 if it is valid as such, else Windows-1252 (properties: Latin-1; XML: as declared).
   */
  readonly encoding?: string;
}

/** A value that a filter writes. Numbers and booleans are written as JavaScript prints them. */
export type FilterValue = string | number | boolean;

export interface OverridePropertiesOptions extends TextFilterOptions {
  /** Keys to set; those that the file lacks are appended. `null` removes a key. */
  readonly properties?: Readonly<Record<string, FilterValue | null>>;
  /** Runs after `properties`. The map holds the file's current values; what you set or delete in it is written. */
  withProperties?(properties: Map<string, string>): void;
}

export interface ReplacePlaceholdersOptions extends TextFilterOptions {
  /** Values by name. They are inserted as they are, and not searched for further placeholders. */
  readonly placeholders: Readonly<Record<string, FilterValue>>;
  /** Default: `<@`. */
  readonly beginToken?: string;
  /** Default: `@>`. */
  readonly endToken?: string;
  /** Makes a placeholder without a value an error instead of a warning. */
  readonly strict?: boolean;
}

export interface XmlContentOptions extends TextFilterOptions {
  /**
   * Values by XPath, applied in order to every attribute, element or text that the path selects. `null` removes it.
   * Selecting nothing is an error, so that a typo is noticed: `withXml` adds what is not there yet.
   */
  readonly set?: Readonly<Record<string, FilterValue | null>>;
  /** Namespace URIs by the prefixes that your paths use. The document's own prefixes work without this. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** Runs after `set`, for edits that a path and a value cannot express. */
  withXml?(document: XmlDocument): void;
}

/** A value of a structured document. Within a list or an object, `null` is written as the format's null. */
export type DocumentValue = FilterValue | null | readonly DocumentValue[] | { readonly [key: string]: DocumentValue };

/** What `yamlContent`, `jsonContent`, `tomlContent`, `iniContent` and `envContent` share. */
export interface DocumentContentOptions extends TextFilterOptions {
  /**
   * Values by path, applied in order: `web.title`, `servers[0].port`, `servers[name=a].port`, `labels["a.b"]`, and
   * `[1].kind` for the second document of a YAML file. A key that the file lacks is added. `null` removes.
   */
  readonly set?: Readonly<Record<string, DocumentValue>>;
}

export interface YamlContentOptions extends DocumentContentOptions {
  /** Runs after `set`, for edits that depend on what the file holds. */
  withYaml?(document: StructuredDocument): void;
}

export interface JsonContentOptions extends DocumentContentOptions {
  /** Runs after `set`, for edits that depend on what the file holds. */
  withJson?(document: StructuredDocument): void;
}

export interface TomlContentOptions extends DocumentContentOptions {
  /** Runs after `set`, for edits that depend on what the file holds. */
  withToml?(document: StructuredDocument): void;
}

export interface IniContentOptions extends DocumentContentOptions {
  /** Runs after `set`, for edits that depend on what the file holds. */
  withIni?(document: StructuredDocument): void;
}

export interface EnvContentOptions extends DocumentContentOptions {
  /** Runs after `set`, for edits that depend on what the file holds. */
  withEnv?(document: StructuredDocument): void;
}

/** Takes the paths of the option `set`, and sees all earlier edits. The empty path is the whole document. */
export interface StructuredDocument {
  /** A copy of the value, or `undefined` if there is none. */
  read(path: string): DocumentValue | undefined;
  /** Does what one entry of the option `set` does. */
  set(path: string, value: DocumentValue): void;
  /** Writes the format's null, where `set` would remove the key. */
  setNull(path: string): void;
  /** Adds an item to a list, which it creates if need be. In an INI file, it repeats the key. */
  append(path: string, value: DocumentValue): void;
}

export interface EditLinesOptions extends TextFilterOptions {
  /**
   * Gets each line without its ending, numbered from 1. Returns the new line, several lines, `null` to remove
   * the line, or `undefined` to keep it. A promise is refused.
   */
  action(line: string, lineNumber: number): string | string[] | null | undefined;
}

export interface FullContentOptions extends TextFilterOptions {
  /** Gets the whole text, without a byte-order mark, and returns the new text. */
  action(text: string): string | Promise<string>;
}

/** Queries take XPath 1.0 and see all earlier edits. A name without a prefix also matches in a default namespace. */
export interface XmlQueries {
  /** The elements that the path selects, in document order; perhaps none. */
  select(path: string): XmlElement[];
  /** The first element that the path selects. Selecting nothing is an error. */
  get(path: string): XmlElement;
  /** The text of the first attribute, element or text that the path selects, or an expression's value. */
  read(path: string): string | undefined;
  /** Does what one entry of the option `set` does. */
  set(path: string, value: FilterValue | null): void;
}

export interface XmlDocument extends XmlQueries {
  /** The outermost element. */
  readonly root: XmlElement;
}

/** An element of a document. Paths are relative to it. Edits leave all other bytes of the file as they are. */
export interface XmlElement extends XmlQueries {
  /** As written, with its prefix. */
  readonly name: string;
  /** All text within the element, with references resolved. */
  readonly text: string;
  /** The value of an attribute, if it has that one. */
  attribute(name: string): string | undefined;
  /** Changes or adds an attribute. The value is escaped. */
  setAttribute(name: string, value: FilterValue): void;
  /** Removes an attribute. */
  removeAttribute(name: string): void;
  /** Replaces the text and the elements within the element. Comments stay. */
  setText(value: FilterValue): void;
  /** Adds markup after the last child, indented like its neighbours. Returns the elements that it added. */
  append(xml: string): XmlElement[];
  /** Adds markup, which is not escaped, before this element, and returns the new elements. */
  insertBefore(xml: string): XmlElement[];
  /** Adds markup, which is not escaped, after this element, and returns the new elements. */
  insertAfter(xml: string): XmlElement[];
  /** Removes the element, and its line if nothing else is on it. */
  remove(): void;
}
