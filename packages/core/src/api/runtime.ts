export type RuntimeDeclarations = object;
