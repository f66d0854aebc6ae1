// Lifetime elision for methods: https://doc.rust-lang.org/reference/lifetime-elision.html
// This follows `find_lifetime_for_self` in rustc's name resolution, which looks only at how the receiver is written.
import { definitionsAt } from '../resolve/definitions.js';
import type { Definition } from '../resolve/names.js';
import type { Scope } from '../resolve/scope.js';
import { descendants, type PathType, plainName, type Type } from '../syntax/signature/ast.js';

export type ReferenceType = Extract<Type, { kind: 'reference' }>;

function lastName({ segments }: PathType): string | undefined {
  return segments.at(-1)?.name;
}

/** Whether two paths name the same struct, enum, union or primitive type. rustc does not look through aliases here. */
function nameSameType(scope: Scope, a: PathType, b: PathType): boolean {
  const isSame = (one: Definition, other: Definition): boolean => {
    if (one.kind === 'item') return one.item.kind === 'adt' && other.kind === 'item' && other.item === one.item;
    // Without a definition to compare, as for a struct that a macro declares, we can only compare the names.
    return one.kind === other.kind && lastName(a) === lastName(b);
  };
  return definitionsAt(scope, a).some((one) => definitionsAt(scope, b).some((other) => isSame(one, other)));
}

/**
 * The references in a receiver's type whose referent mentions `Self` or the impl's type. If they all have the same
 * lifetime, an elided lifetime in the return type is that one. References inside the impl's type never count.
 *
 * ```rust
 * impl<'s> Table<&'s str> {
 *     fn a(self: Pin<&mut Self>, key: &str) -> &u8;  // borrows from `self`
 *     fn b(self: Box<Self>, key: &str) -> &u8;       // borrows from `key`
 *     fn c(self: &TableAlias<'s>, key: &str) -> &u8; // borrows from `key`
 * }
 * ```
 *
 * @param implType the type that the impl is for, unless that is a generic parameter
 */
export function referencesToSelf(scope: Scope, receiver: Type, implType: Type | undefined): ReferenceType[] {
  const isSelf = (type: Type): boolean => {
    // We cannot see what a macro expands to, but in a receiver it is almost certainly `Self`.
    if (type.kind === 'macro' || plainName(type) === 'Self') return true;
    if (type.kind !== 'path' || type.qualifier || implType?.kind !== 'path' || implType.qualifier) return false;
    return nameSameType(scope, type, implType);
  };
  return descendants(receiver)
    .filter((type) => type.kind === 'reference')
    .filter(({ inner }) => descendants(inner).some(isSelf));
}
