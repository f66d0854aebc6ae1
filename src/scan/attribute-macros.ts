import { type ProcMacroOrigin, originsOf } from '../resolve/macros/origins.js';
import type { Scope } from '../resolve/scope.js';
import { cached, groupBy, memoize } from '../support/collections.js';
import { attributePath } from '../syntax/items/attributes.js';
import { isBuiltIn, isInPrelude } from '../syntax/items/built-in-attributes.js';
import { pathEndingAt, type SimplePath } from '../syntax/items/simple-path.js';
import { lockedChain, lockedSyn } from '../workspace/dependencies/locked-macros.js';
import { satisfies } from '../workspace/dependencies/versions.js';
import { attributesAround } from './attributes-around.js';
import { FIRST_SYN, KNOWN_MACROS, type KnownMacro } from './known-macros.js';
import type { RpitFunction } from './rpit-function.js';

/**
 * A procedural macro that takes a function as input, and whether the macro accepts a `use<..>` bound on that function.
 */
export interface MacroOnFunction {
  /** The macro's name as the user writes it, such as `#[bon::builder]` or `mock!`. */
  name: string;
  useBound: 'accepts' | 'refuses' | 'unknown';
  why?: string;
}

type UseBoundSupport = Omit<MacroOnFunction, 'name'>;

/** A procedural macro that a path may refer to, and what we know about its version. */
interface ResolvedProcMacro {
  known: KnownMacro | undefined;
  /** The version of the macro's package in Cargo.lock, or else the lowest version that the manifest allows. */
  version: string | undefined;
  /** The version of syn that Cargo.lock gives the macro, if that version is too old to parse `use<..>`. */
  oldSyn: string | undefined;
  /** The package is not in Cargo.lock, and the manifest requires a release older than the release that we tested. */
  mayBeOld: boolean;
}

function isOlder(version: string, than: string): boolean {
  return version.localeCompare(than, 'en', { numeric: true }) < 0;
}

function providerOf({ crate: { pkg } }: Scope, { hops, isDefined, isGuess }: ProcMacroOrigin): ResolvedProcMacro[] {
  const sameName = (a: string, b: string): boolean => a.replaceAll('_', '-') === b.replaceAll('_', '-');
  const matches = hops.map(({ packageName, macro }) =>
    KNOWN_MACROS.find(({ packages, name }) => name === macro && packages.some((one) => sameName(one, packageName))),
  );
  const at = matches.findIndex(Boolean);
  const known = matches[at];
  if (isGuess && !known) return [];
  const chain = known && !isDefined ? hops.slice(0, at + 1) : hops;
  const locked = pkg ? lockedChain(pkg, chain) : [];
  const last = locked[chain.length - 1];
  const syn = pkg && last ? lockedSyn(pkg, last) : [];
  const requirement = hops[at]?.requirement ?? '';
  const least = /\d+(\.\d+)*/.exec(requirement)?.[0];
  return [
    {
      known,
      version: locked[at]?.version ?? least,
      mayBeOld:
        !!known && !!least && !locked[at] && isOlder(least, known.tried) && !satisfies(known.tried, requirement),
      oldSyn: syn.every((version) => isOlder(version, FIRST_SYN)) ? syn[0] : undefined,
    },
  ];
}

const providersByPath = memoize<Scope, Map<string, ResolvedProcMacro[]>>(() => new Map());

function spelled({ isGlobal, names }: SimplePath): string {
  return (isGlobal ? '::' : '') + names.join('::');
}

function providersOf(scope: Scope, path: SimplePath): ResolvedProcMacro[] {
  return cached(providersByPath(scope), spelled(path), () =>
    originsOf(scope, path).flatMap((origin) => providerOf(scope, origin)),
  );
}

function useBoundSupportOf(
  { known, version, oldSyn, mayBeOld }: ResolvedProcMacro,
  fn: RpitFunction,
  isInBody: boolean,
): UseBoundSupport {
  if (oldSyn)
    return {
      useBound: 'refuses',
      why: `according to Cargo.lock that macro uses syn ${oldSyn}, which cannot parse \`use<..>\``,
    };
  if (!known) return { useBound: 'unknown' };
  const { refusal, packages } = known;
  const isFixedUpstream = refusal?.until !== undefined && version !== undefined && !isOlder(version, refusal.until);
  if (refusal && !isInBody && !isFixedUpstream && (refusal.only?.(fn) ?? true))
    return { useBound: 'refuses', why: refusal.why + (refusal.until ? ` before ${packages[0]} ${refusal.until}` : '') };
  return mayBeOld
    ? { useBound: 'unknown', why: 'there is no Cargo.lock to tell which version of syn that macro uses' }
    : { useBound: 'accepts' };
}

/** The least favourable answer. If `cfg` chooses among several macros, a patch must work with all of them. */
function worstOf(answers: readonly UseBoundSupport[]): UseBoundSupport {
  const having = (wanted: UseBoundSupport['useBound']): UseBoundSupport | undefined =>
    answers.find(({ useBound }) => useBound === wanted);
  return having('refuses') ?? having('unknown') ?? having('accepts') ?? { useBound: 'unknown' };
}

function attributesOn(fn: RpitFunction): MacroOnFunction[] {
  const helpers = new Set<string>();
  const macros = attributesAround(fn.enclosure, fn.item).flatMap(({ attribute, scope, isInBody, isRelayed }) => {
    const path = attributePath(attribute);
    if (isBuiltIn(path) || helpers.has(spelled(path))) return [];
    const providers = providersOf(scope, path);
    // If a `macro_rules!` macro passes on an attribute that no dependency provides, we take it for a derive helper
    // meant for a type.
    if (providers.length === 0 && (isRelayed || isInPrelude(path))) return [];
    for (const helper of providers.flatMap(({ known }) => known?.helpers ?? [])) helpers.add(helper);
    const answers = providers.map((provider) => useBoundSupportOf(provider, fn, isInBody));
    return { name: `#[${spelled(path)}]`, ...worstOf(answers) };
  });
  return [...groupBy(macros, ({ name }) => name)].map(([name, answers]) => ({ name, ...worstOf(answers) }));
}

/**
 * The function-like procedural macros around a function that are known to reject `use<..>`. `macroContextOf` deals with
 * all other macro calls.
 */
function callsAround(fn: RpitFunction): MacroOnFunction[] {
  return fn.enclosure.macros.flatMap((frame) => {
    const path = frame.kind === 'call' ? pathEndingAt(frame.scope.source.tokens, frame.name) : undefined;
    if (!path) return [];
    const known = providersOf(frame.scope, path).filter((provider) => provider.known?.isFunctionLike);
    const support = worstOf(known.map((provider) => useBoundSupportOf(provider, fn, false)));
    return support.useBound === 'refuses' ? { name: `${spelled(path)}!`, ...support } : [];
  });
}

/** The procedural macros applied to a function, or to an item that encloses the function. */
export const macrosOn = memoize((fn: RpitFunction): MacroOnFunction[] => [...callsAround(fn), ...attributesOn(fn)]);
