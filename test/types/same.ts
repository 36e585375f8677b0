type IsSame<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the two types are the very same, which an assignment does not show. */
export declare function same<A, B>(proof: IsSame<A, B>): void;
