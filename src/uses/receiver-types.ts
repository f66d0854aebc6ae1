// Finds the types that a method call can reach. For example, `m.get(..)` cannot call `Cache::get` if `m` is declared as
// a `HashMap`.
//
// This is not type inference. It only follows declared types: those of parameters, `let` statements, fields and
// statics, and the return types of functions and constructors. Where that is not enough, the answer is `undefined`,
// which means that it may be any type.
import { type EnclosingContext, enclosureOf, fileOf, isInMacroDefinition } from '../resolve/enclosure.js';
import { boundsOn } from '../resolve/lowering.js';
import { type Definition, isVisible, resolvePath } from '../resolve/names.js';
import type { Crate, Scope, ScopedItem } from '../resolve/scope.js';
import { cached, groupBy, memoize } from '../support/collections.js';
import { stdEntry } from '../resolve/std.js';
import { conditionOf } from '../syntax/items/attributes.js';
import {
  expressionEndingAt,
  letStatementOf,
  mayBindVariable,
  nameBeforeType,
  receiverBefore,
  startOfExpression,
  typeHeadAt,
  typeOfConstant,
} from '../syntax/items/expressions.js';
import { hasQualifier, type Item, itemAt } from '../syntax/items/outline.js';
import type { SimplePath } from '../syntax/items/simple-path.js';
import { type Bound, pathsOf, plainName, type Type } from '../syntax/signature/ast.js';
import { headerOf, isTraitContainer } from '../syntax/signature/header.js';
import { typeOfImpl } from './callee.js';
import { derefTargetOf, mayRequireDeref, simplePathOf, STD_POINTERS } from './deref.js';
import { macroCallReceiving } from './macro-calls.js';
import { methodsNamed, type NameOccurrence, tokensNamed } from './occurrences.js';

/**
 * A value's type, behind any references and smart pointers. It is a struct, enum or union, or one of two kinds on which
 * no inherent method of the workspace can be called: `std` (`u8`, `Vec<Cache>`) and `other` (`T`, `impl Iterator`).
 */
type ValueType = ScopedItem | 'std' | 'other' | undefined;

/** A token, with the scope of its whole file. */
interface TokenInFile {
  file: Scope;
  token: number;
}

/** The types and the method that a method call can resolve to. */
export interface MethodCallTargets {
  /** The types whose inherent methods are tried, in the order in which the receiver dereferences to them. */
  types: Item[];
  /**
   * The method of the last type in `types`, if one was found. The call goes to it unless an earlier type has its own.
   */
  method: { item: Item; enclosure: EnclosingContext } | undefined;
}

/** The most variables, aliases and `Deref` impls to follow before the type counts as unknown. This also ends cycles. */
const MAX_STEPS = 24;
/** Associated functions that return `Self` on every type that has them from the standard library. */
const CONSTRUCTORS = /^(new|default|from|from_iter|with_capacity)$/;
/** Methods that, when called on a standard library type, return a standard library type that is not a smart pointer. */
const STD_METHODS =
  /^(clone|to_owned|iter|iter_mut|keys|values|values_mut|drain|chars|char_indices|lines|to_string|to_vec|as_str|as_slice|as_bytes)$/;

function soleDefinition(scope: Scope, path: SimplePath, namespace: 'type' | 'value'): Definition | undefined {
  const [found, other] = resolvePath(scope, path, namespace);
  return other ? undefined : found;
}

function startOf(scope: Scope, type: Type | undefined): TokenInFile | undefined {
  return type && { file: fileOf(scope), token: scope.source.tokens.at(type.start) };
}

/** The items around a token, innermost first, each with the scope that it is declared in. */
function itemsAround({ file, token }: TokenInFile): ScopedItem[] {
  const inner = enclosureOf(file, token);
  const own = itemAt(file.source.tokens, token);
  const items = own ? [{ item: own, scope: inner.scope }] : [];
  for (let enclosure = inner; enclosure.parent; enclosure = enclosure.parent)
    if (enclosure.owner) items.push({ item: enclosure.owner, scope: enclosure.parent.scope });
  return items;
}

function functionAround(at: TokenInFile): ScopedItem | undefined {
  return itemsAround(at).find(({ item }) => item.kind === 'fn');
}

/** Whether the name in `name(..)` may be that of a parameter or a local closure, which would hide a function. */
function mayBeVariable(call: TokenInFile, name: string): boolean {
  const { source } = call.file;
  const { keyword, body } = functionAround(call)?.item ?? {};
  if (keyword === undefined || body === undefined) return false;
  return tokensNamed(source, name).some(
    (at) => keyword < at && at < call.token && (at < body || mayBindVariable(source.tokens, at, body)),
  );
}

type MethodsByOwner = Map<Item | 'trait' | undefined, NonNullable<MethodCallTargets['method']>[]>;

const methodTables = memoize<Crate, Map<string, MethodsByOwner>>(() => new Map());

/** A crate's methods of one name: the inherent ones by their type, and those that a trait declares under `trait`. */
function methodsByOwner(crate: Crate, name: string): MethodsByOwner {
  return cached(methodTables(crate), name, () =>
    groupBy(methodsNamed(crate, name), ({ enclosure }) => {
      if (enclosure.container?.kind === 'trait') return 'trait';
      return isTraitContainer(enclosure.container) ? undefined : typeOfImpl(enclosure);
    }),
  );
}

function inherentMethod({ item: adt, scope }: ScopedItem, name: string, viewer: Scope): MethodCallTargets['method'] {
  const [method, other] = methodsByOwner(scope.crate, name).get(adt) ?? [];
  if (!method || other) return undefined;
  const { item, enclosure } = method;
  const isAlwaysThere = [item, enclosure.container].every((one) => one && conditionOf(one) === '');
  // A macro may change a method that it is given, for example by adding a return type.
  return isAlwaysThere && enclosure.macros.length === 0 && isVisible(item.visibility, enclosure.scope, viewer)
    ? method
    : undefined;
}

/**
 * Whether an impl applies to its type with any generic arguments, unlike `impl Cache<u8>` or `impl<T: Copy> Cache<T>`.
 * A call of one of its methods then never falls through to the `Deref` target.
 */
function coversEveryInstance({ container }: EnclosingContext): boolean {
  const header = container && headerOf(container);
  const args = header?.type?.kind === 'path' ? (header.type.segments.at(-1)?.types ?? []) : [];
  const isParameter = (type: Type): boolean =>
    header?.generics.params.some(({ name }) => name === plainName(type)) ?? false;
  return header?.generics.predicates.length === 0 && args.every(isParameter);
}

/** Finds the type of one method call's receiver, and the types that it dereferences to. */
class ReceiverTypeFinder {
  private steps = 0;

  /** @param caller the function that contains the call */
  constructor(private readonly caller: Item | undefined) {}

  lookUp(
    receiver: TokenInFile,
    name: string,
    receiverType = this.ofExpression(receiver),
  ): MethodCallTargets | undefined {
    const viewer = enclosureOf(receiver.file, receiver.token).scope;
    const types: Item[] = [];
    for (let type = receiverType; typeof type !== 'string';) {
      if (!type) return undefined;
      types.push(type.item);
      const method = inherentMethod(type, name, viewer);
      const target = derefTargetOf(type.item, type.scope);
      if (target === 'none' || (method && coversEveryInstance(method.enclosure))) return { types, method };
      type = target && this.ofWrittenType(startOf(target.scope, target.type));
    }
    return { types, method: undefined };
  }

  /**
   * The type of the expression that ends at a token. `isWhole` means that the expression is known to stand alone, so
   * `S { .. }` is a struct literal and not the end of `match S { .. }`.
   */
  private ofExpression(end: TokenInFile, isWhole = false): ValueType {
    const { file } = end;
    const expression = this.steps++ < MAX_STEPS ? expressionEndingAt(file.source.tokens, end.token) : undefined;
    switch (expression?.kind) {
      case 'literal':
        return 'std';
      case 'macro':
        return ['vec', 'format'].includes(expression.name) ? 'std' : undefined;
      case 'path':
        return this.ofValue(end, expression.path);
      case 'struct':
        return isWhole ? this.ofTypePath(end, expression.path) : undefined;
      case 'call':
        return this.ofCall(end, expression.path);
      case 'field':
        return this.ofField(this.ofExpression({ file, token: expression.base }), expression.name);
      case 'method':
        return this.ofMethodCall({ file, token: expression.base }, expression.name);
      default:
        return undefined;
    }
  }

  /** The type of a variable, a static, a constant or a unit struct. */
  private ofValue(use: TokenInFile, path: SimplePath): ValueType {
    const { file } = use;
    const { source } = file;
    const { tokens } = source;
    const [name = '', second] = path.names;
    const { item: fn, scope } = functionAround(use) ?? {};
    if (second !== undefined || fn?.body === undefined || !scope) return this.ofItem(use, path);
    const { body } = fn;
    const earlier = name === 'self' ? [] : tokensNamed(source, name).filter((at) => body < at && at < use.token);
    for (const token of earlier.reverse()) {
      const statement = letStatementOf(tokens, token);
      if (macroCallReceiving({ source, token, enclosure: enclosureOf(file, token) })) return undefined;
      if (!statement) {
        if (mayBindVariable(tokens, token, body)) return undefined;
      } else if (statement.semicolon < use.token && use.token < tokens.closer(tokens.group(token))) {
        const { type, value } = statement;
        if (type !== undefined) return this.ofWrittenType({ file, token: type });
        const isSimple = value && startOfExpression(tokens, value.last) === value.first;
        return isSimple ? this.ofExpression({ file, token: value.last }, true) : undefined;
      }
    }
    const [parameter, other] = headerOf(fn)?.arguments.filter((argument) => argument.name === name) ?? [];
    if (name === 'self') return this.ofTypePath(use, { isGlobal: false, names: ['Self'] });
    if (parameter) return other ? undefined : this.ofWrittenType(startOf(scope, parameter.type));
    // A pattern among the parameters may bind the name too.
    return tokens.names(fn.keyword, body).has(name) ? undefined : this.ofItem(use, path);
  }

  private ofItem({ file, token }: TokenInFile, path: SimplePath): ValueType {
    const { scope } = enclosureOf(file, token);
    const found = soleDefinition(scope, path, 'value');
    if (found?.kind !== 'item' || found.item.kind !== 'value') {
      const type = soleDefinition(scope, path, 'type');
      return type?.kind === 'item' && type.item.kind === 'adt' ? type : undefined;
    }
    const type = typeOfConstant(found.item);
    return type === undefined ? undefined : this.ofWrittenType({ file: fileOf(found.scope), token: type });
  }

  /** The type that `f(..)`, `Type::f(..)` or `TupleStruct(..)` returns. */
  private ofCall(call: TokenInFile, path: SimplePath): ValueType {
    const { scope } = enclosureOf(call.file, call.token);
    const name = path.names.at(-1) ?? '';
    if (path.names.length === 1 && mayBeVariable(call, name)) return undefined;
    const found = path.names[0] === 'Self' ? undefined : soleDefinition(scope, path, 'value');
    if (found?.kind === 'item' && found.item.kind === 'fn') return this.ofResult(found.item, found.scope);
    if (path.names.length === 1) return /^\p{Lu}/u.test(name) ? this.ofTypePath(call, path) : undefined;
    const owner = this.ofTypePath(call, { ...path, names: path.names.slice(0, -1) });
    if (typeof owner !== 'object') return owner === 'std' && CONSTRUCTORS.test(name) ? owner : undefined;
    const method = inherentMethod(owner, name, scope);
    if (method) return this.ofResult(method.item, method.enclosure.scope);
    return name === 'default' || name === 'from' ? owner : undefined;
  }

  private ofMethodCall(receiver: TokenInFile, name: string): ValueType {
    const type = this.ofExpression(receiver);
    if (type === 'std') {
      // The crate may have an extension trait with a method of that name.
      const isExtended = methodsByOwner(receiver.file.crate, name).has('trait');
      return STD_METHODS.test(name) && !isExtended ? 'std' : undefined;
    }
    const { method, types = [] } = (type && this.lookUp(receiver, name, type)) ?? {};
    return method && types.length === 1 ? this.ofResult(method.item, method.enclosure.scope) : undefined;
  }

  private ofResult(fn: Item, scope: Scope): ValueType {
    return hasQualifier(fn, 'async') ? undefined : this.ofWrittenType(startOf(scope, headerOf(fn)?.type));
  }

  private ofField(owner: ValueType, name: string): ValueType {
    if (typeof owner !== 'object') return undefined;
    const { item, scope } = owner;
    const fields = item.tokens.is(item.keyword, 'enum') ? [] : (headerOf(item)?.fields ?? []);
    const nameOf = ({ start }: Type, index: number): string =>
      nameBeforeType(item.tokens, item.tokens.at(start)) ?? String(index);
    const [field, other] = fields.filter((type, index) => nameOf(type, index) === name);
    return other ? undefined : this.ofWrittenType(startOf(scope, field));
  }

  private ofWrittenType(start: TokenInFile | undefined): ValueType {
    if (!start || this.steps++ >= MAX_STEPS) return undefined;
    const enclosure = enclosureOf(start.file, start.token);
    const head = isInMacroDefinition(enclosure) ? undefined : typeHeadAt(start.file.source.tokens, start.token);
    if (!head || head.kind === 'array') return head && 'std';
    if (head.kind === 'path') return this.ofTypePath(start, head.path, head.arguments);
    // The workspace can give inherent methods to `dyn Trait` for its own traits.
    const hasOnlyTraitMethods = (trait: SimplePath): boolean =>
      !mayRequireDeref(enclosure.scope, trait) &&
      (head.kind === 'impl' || soleDefinition(enclosure.scope, trait, 'type')?.kind === 'std');
    return head.traits.every(hasOnlyTraitMethods) ? 'other' : undefined;
  }

  /**
   * The type that a path names at a token. `args` has the first token of each type argument, unless they are inferred.
   */
  private ofTypePath(at: TokenInFile, path: SimplePath, args?: readonly number[]): ValueType {
    const [first = '', second] = path.names;
    const around = itemsAround(at);
    if (first === 'Self') {
      const owner = around.find(({ item }) => ['impl', 'trait', 'adt'].includes(item.kind));
      if (!owner || second !== undefined || owner.item.kind === 'trait') return undefined;
      return owner.item.kind === 'adt' ? owner : this.ofWrittenType(startOf(owner.scope, headerOf(owner.item)?.type));
    }
    const generic = around.filter(({ item }) => ['fn', 'impl', 'trait', 'adt', 'alias'].includes(item.kind));
    if (generic.some(({ item }) => !headerOf(item))) return undefined;
    if (generic.some(({ item }) => headerOf(item)?.generics.params.some(({ name }) => name === first)))
      return second === undefined ? this.ofParameter(at, first, generic) : undefined;
    const found = soleDefinition(enclosureOf(at.file, at.token).scope, path, 'type');
    if (found?.kind === 'std') {
      if (stdEntry(found.path)?.kind !== 'type') return undefined;
      const pointee = args?.[0];
      if (!STD_POINTERS.test(found.path)) return 'std';
      return pointee === undefined ? undefined : this.ofWrittenType({ file: at.file, token: pointee });
    }
    // A dependency cannot name our types, so a type from one that is not on disk can dereference to ours only through
    // its type arguments.
    if (found?.kind === 'unknown' && found.origin)
      return args?.every((token) => this.ofWrittenType({ file: at.file, token }) === 'std') ? 'other' : undefined;
    if (found?.kind === 'plain') return second === undefined && first !== '_' ? 'std' : undefined;
    if (found?.kind !== 'item') return undefined;
    if (found.item.kind === 'alias') return this.ofWrittenType(startOf(found.scope, headerOf(found.item)?.type));
    return found.item.kind === 'adt' ? found : undefined;
  }

  /**
   * The type of a value whose declared type is a type parameter. A parameter that is in scope of the calling function
   * has only the methods of its bounds. A parameter of another item, such as the `T` of a struct's field, may be any
   * type.
   */
  private ofParameter(at: TokenInFile, name: string, declaring: readonly ScopedItem[]): ValueType {
    if (!declaring.some(({ item }) => item === this.caller)) return undefined;
    const bounds = declaring.flatMap(({ item }): Bound[] => boundsOn(headerOf(item)?.generics.predicates ?? [], name));
    const { scope } = enclosureOf(at.file, at.token);
    return pathsOf(bounds).some((path) => mayRequireDeref(scope, simplePathOf(path))) ? undefined : 'other';
  }
}

/**
 * Resolves the call `receiver.name(..)`. Undefined if the occurrence is not a method call, or the receiver's type is
 * unknown.
 */
export function lookUpMethod(occurrence: NameOccurrence): MethodCallTargets | undefined {
  const { source, token, enclosure } = occurrence;
  const receiver = receiverBefore(source.tokens, token);
  if (receiver === undefined || isInMacroDefinition(enclosure) || macroCallReceiving(occurrence)) return undefined;
  const end = { file: fileOf(enclosure.scope), token: receiver };
  return new ReceiverTypeFinder(functionAround(end)?.item).lookUp(end, source.tokens.name(token));
}
