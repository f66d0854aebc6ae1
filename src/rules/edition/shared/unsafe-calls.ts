// Finds the calls of the standard library functions that edition 2024 makes unsafe. Other functions with the same names
// are ignored.
import { enclosureOf, isInMacroDefinition } from '../../../resolve/enclosure.js';
import { moduleTreeOf } from '../../../resolve/module-tree.js';
import { resolvePath } from '../../../resolve/names.js';
import type { Crate, Scope } from '../../../resolve/scope.js';
import { memoize } from '../../../support/collections.js';
import { callAt } from '../../../syntax/expressions/calls.js';
import { pathEndingAt } from '../../../syntax/items/simple-path.js';
import { endOfListEntry } from '../../../syntax/items/statements.js';
import { Token, tokensSpelled } from '../../../syntax/lex/token.js';
import { isLocalVariable } from '../../../uses/locals.js';
import { aliasesOf, methodsNamed, tokensNamed } from '../../../uses/occurrences.js';

export interface UnsafeCall {
  /** The function's name in the standard library. */
  callee: string;
  name: Token;
  /** The first token of the expression to wrap. Undefined if it could not be found. */
  first: Token | undefined;
  last: Token;
  assumption: string | undefined;
}

const ENV_FUNCTIONS = ['set_var', 'remove_var'];

/** The names under which a crate can call `set_var` and `remove_var`. */
const envFunctionNames = memoize((crate: Crate): string[] =>
  ENV_FUNCTIONS.flatMap((name) => aliasesOf(moduleTreeOf(crate).files, name)),
);

function tokensOfName({ source }: Scope, name: string): Token[] {
  return tokensNamed(source, name).map((index) => new Token(source.tokens, index));
}

/** The function of `std::env` that the path ending at `name` stands for. */
function envFunctionAt(file: Scope, name: Token): Pick<UnsafeCall, 'callee' | 'assumption'> | undefined {
  const enclosure = enclosureOf(file, name.index);
  const path = pathEndingAt(name.tokens, name.index);
  const isMember = name.previous.is('.', 'fn');
  if (!path || isMember || isLocalVariable({ source: file.source, token: name.index, enclosure })) return undefined;
  const definitions = resolvePath(enclosure.scope, path, 'value');
  const [callee] = definitions.flatMap((found) => (found.kind === 'std' ? found.path.split('::').slice(-1) : []));
  if (callee) return { callee, assumption: undefined };
  // `env::set_var` may fail to resolve and still be the real one: a macro's body uses the imports at its call sites,
  // and a macro can also write an import.
  const isUnresolved = definitions.every(
    (found) => found.kind === 'unknown' && !found.origin && found.via.length === 0,
  );
  return isUnresolved && path.names.length === 2 && path.names[0] === 'env' && ENV_FUNCTIONS.includes(name.text)
    ? { callee: name.text, assumption: '`env` is `std::env`' }
    : undefined;
}

/** The later uses of `set` after `let set = env::set_var;`. Any other use as a value is unsafe on every edition. */
function usesOfVariable(name: Token): Token[] {
  let equals = name;
  while (equals.isWord || equals.is('::')) equals = equals.previous;
  const variable = equals.previous;
  if (!equals.is('=') || !variable.previous.is('let')) return [];
  const blockEnd = name.parent?.endOfTree.index ?? name.tokens.count;
  const later = tokensSpelled(name.tokens, variable.text).filter(({ index }) => index > name.index && index < blockEnd);
  const shadowed = later.find(({ previous }) => previous.is('let'))?.index ?? blockEnd;
  return later.filter(({ index, previous }) => index < shadowed && !previous.is('.', '::', 'fn'));
}

function* envCalls(file: Scope): Generator<UnsafeCall> {
  for (const mention of envFunctionNames(file.crate).flatMap((name) => tokensOfName(file, name))) {
    const callee = envFunctionAt(file, mention);
    if (!callee) continue;
    for (const name of callAt(mention) ? [mention] : usesOfVariable(mention)) {
      const call = callAt(name);
      if (call) yield { ...callee, name, first: call.first, last: call.last };
    }
  }
}

/** `before_exec` is a method of `CommandExt`, so it can only be called where that trait is imported or named. */
function mayHaveCommandExt(file: Scope, name: Token): boolean {
  const enclosure = enclosureOf(file, name.index);
  return (
    isInMacroDefinition(enclosure) ||
    /\bCommandExt\b|\bunix::(prelude|process)\b/.test(file.source.code) ||
    resolvePath(enclosure.scope, { isGlobal: false, names: ['CommandExt'] }).some(({ kind }) => kind === 'std')
  );
}

/** Whether the receiver is written as a `Command`, or starts with a variable or field that is declared as one. */
function isOnCommand(method: Token, first: Token): boolean {
  const { tokens } = method;
  const namesCommand = (from: Token, to: Token): boolean =>
    /\bCommand(Ext)?\b/.test(tokens.text.slice(from.span.start, to.span.end));
  if (namesCommand(first, method)) return true;
  const field = first.next.next;
  const receiver = first.is('self') && field.index < method.index ? field : first;
  const declaration = tokensSpelled(tokens, receiver.text).findLast(
    ({ index, next }) => index < first.index && next.is(':', '='),
  );
  return declaration !== undefined && namesCommand(declaration, endOfListEntry(declaration));
}

function* beforeExecCalls(file: Scope): Generator<UnsafeCall> {
  for (const name of tokensOfName(file, 'before_exec')) {
    const call = name.previous.is('.', '::') ? callAt(name) : undefined;
    if (!call || !mayHaveCommandExt(file, name)) continue;
    const hasNamesake = methodsNamed(file.crate, 'before_exec').length > 0;
    if (hasNamesake && !isOnCommand(name, call.first ?? name)) continue;
    const assumption = hasNamesake ? 'this `before_exec` is the method of `CommandExt`' : undefined;
    // The whole chain is wrapped, because on 2024 a block drops its temporaries, such as a new `Command`, at its end.
    yield { callee: 'before_exec', name, first: call.first, last: call.lastOfChain, assumption };
  }
}

/**
 * The newly unsafe calls in a file, in order. A call nested in another is omitted, because the outer call's `unsafe`
 * block covers it.
 */
export function newlyUnsafeCalls(file: Scope): UnsafeCall[] {
  const startOf = ({ first, name }: UnsafeCall): number => (first ?? name).index;
  const calls = [...envCalls(file), ...beforeExecCalls(file)].sort((a, b) => startOf(a) - startOf(b));
  const outermost: UnsafeCall[] = [];
  for (const call of calls) if (startOf(call) > (outermost.at(-1)?.last.index ?? -1)) outermost.push(call);
  return outermost;
}
