/** The interpreter as a host sees it. It knows nothing of Gradle. Load it with `await import()`. */
export { flatten, isTrue, itemsOf, textOf } from './basics';
export { Thrown, thrown } from './exceptions';
export { type Disk, decode, GroovyFile } from './library/file';
export { parseProperties } from './library/properties';
export { StringBuilder } from './library/string-builder';
export { XmlText } from './library/xml-text';
export { callFrom, type HostMembers, hostObject, type Methods, methodNames } from './methods';
export { fromPlain, toPlain } from './plain';
export { at, currentLocation, here, type Position, type Source, unsupported } from './position';
export { Instance } from './runtime/classes';
export { NativeClosure } from './runtime/closures';
export { callMethod, findProperty, firstAnswer, getProperty, setProperty } from './runtime/dispatch';
export { runGroovy } from './runtime/run';
export type { Host } from './runtime/scope';
export { parseGroovy } from './syntax/parse';
export type { Program, Statement } from './syntax/tree';
export { Closure, GroovyClass, type GroovyMap, GroovyObject, isMap, typeNameOf, type Value } from './values';
