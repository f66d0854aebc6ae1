// What the text of a type says about dropping a value of it.
import type { Selection } from '../../scan/selection.js';
import { isCapitalized } from '../../syntax/expressions/chains.js';
import { aliasedTypesOf, fieldsOf, implementorsOf } from './declarations.js';

/** A reference, a raw pointer or a borrowed handle, perhaps in an `Option` or a `Result`. It owns nothing. */
export function isBorrowedType(type: string): boolean {
  return /^((\w+::)*(Option|\w*Result)<\s*)*(&|\*|NonNull<|Borrowed\w+<)/.test(type);
}

const PLAIN_TYPE_WORD =
  /^([a-z][a-z_\d]*|Option|Result|Vec|VecDeque|Box|Cow|String|PathBuf|Path|OsString|OsStr|HashMap|HashSet|BTreeMap|BTreeSet|Duration)$/;

/** A type that is borrowed, or built only from primitives and std's containers. Dropping it can only free memory. */
export function isPlainType(type: string): boolean {
  const words = type.replaceAll(/\bio::Error\b/g, '').match(/[\w$]+/g) ?? [];
  return isBorrowedType(type) || words.every((word) => PLAIN_TYPE_WORD.test(word) && !/^(impl|dyn)$/.test(word));
}

/** `Result<(A, B), C>` gives `(A, B)` and `C`. */
export function typeArgumentsOf(type: string): string[] {
  const found = [''];
  let depth = 0;
  for (const character of type.slice(type.indexOf('<') + 1, -1).replaceAll('->', ' ')) {
    if ('<(['.includes(character)) depth++;
    if ('>)]'.includes(character)) depth--;
    found.push(character === ',' && depth === 0 ? '' : `${found.pop()}${character}`);
  }
  return found.map((one) => one.trim()).filter(Boolean);
}

/** The type that starts with one of these drops none of the types that it names. */
const OWNS_NOTHING = /^([&*]|fn|Fn\w*|PhantomData|NonNull|Weak|ManuallyDrop|MaybeUninit)$/;

/** The types and traits that a type names outside of references: `(A, &B, Vec<C>)` gives `A`, `Vec` and `C`. */
function ownedNamesIn(type: string): string[] {
  let depth = 0;
  let borrowedAt: number | undefined;
  return (type.match(/\w+|->|[&*,<>()[\]{}]/g) ?? []).filter((token) => {
    if ('<([{'.includes(token)) depth++;
    if ('>)]}'.includes(token)) depth--;
    if (borrowedAt !== undefined && depth < borrowedAt + (token === ',' ? 1 : 0)) borrowedAt = undefined;
    if (OWNS_NOTHING.test(token)) borrowedAt ??= depth;
    return borrowedAt === undefined && isCapitalized(token);
  });
}

function namesReachedFrom(type: string, typesBehind: (name: string) => string[]): string[] {
  const names = new Set(ownedNamesIn(type));
  for (const name of names) for (const next of typesBehind(name).flatMap(ownedNamesIn)) names.add(next);
  return [...names];
}

/** The names in a type, and in the aliases that it uses. */
export function namesIn(type: string, selection: Selection): string[] {
  return namesReachedFrom(type, (name) => aliasedTypesOf(selection, name));
}

/** The names of all that a value of a type may own: through aliases, in fields, and as a `dyn Trait`. */
export function namesOwnedBy(type: string, selection: Selection): string[] {
  const trait = /\b(?:dyn|impl)\s+(\w+)/.exec(type)?.[1];
  const implementors = trait === undefined || trait.startsWith('Deref') ? [] : implementorsOf(selection, trait);
  return namesReachedFrom([type, ...implementors].join(), (name) => [
    ...aliasedTypesOf(selection, name),
    ...fieldsOf(selection, name),
  ]);
}
