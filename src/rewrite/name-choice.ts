import type { Region } from '../resolve/types.js';
import { type BoundedType, pathsOf, plainName } from '../syntax/signature/ast.js';

const BY_TRAIT: [RegExp, string][] = [
  [/Iterator$/, 'I'],
  [/^(Async)?Fn(Mut|Once)?$/, 'F'],
  [/Future$/, 'Fut'],
  [/Read$/, 'R'],
  [/Write$/, 'W'],
  [/Stream$/, 'S'],
  [/Error$/, 'E'],
];
const BY_TARGET: [RegExp, string][] = [
  [/^(str|String|OsStr)$/, 'S'],
  [/^Path(Buf)?$/, 'P'],
];

function firstFree(preferred: readonly string[], stem: string, isTaken: (name: string) => boolean): string {
  const free = preferred.find((name) => !isTaken(name));
  if (free !== undefined) return free;
  let number = 2;
  while (isTaken(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** A conventional name for the type parameter that replaces an `impl Trait` argument, such as `I` for an iterator. */
export function typeNameFor({ bounds }: BoundedType, isTaken: (name: string) => boolean): string {
  const match = (table: [RegExp, string][], name = ''): string[] =>
    table.filter(([pattern]) => pattern.test(name)).map(([, short]) => short);
  const usual = pathsOf(bounds).flatMap(({ segments }) => [
    ...match(BY_TRAIT, segments.at(-1)?.name),
    ...match(BY_TARGET, plainName(segments.at(-1)?.types[0])),
  ]);
  const [first] = usual;
  if (first === undefined) return firstFree(['T', 'U', 'V', 'A', 'B', 'C'], 'T', isTaken);
  return firstFree([first, ...({ I: ['J'], F: ['G', 'H'] }[first] ?? [])], first, isTaken);
}

/** A name for an anonymous lifetime: the first letter of its argument's name, if that is free. */
export function lifetimeNameFor({ argument }: Region, isTaken: (name: string) => boolean): string {
  const initial = /[a-z]/.exec(argument ?? '') ?? [];
  return firstFree(
    [...initial, 'a', 'b', 'c', 'd', 'e'].map((letter) => `'${letter}`),
    "'a",
    isTaken,
  );
}
