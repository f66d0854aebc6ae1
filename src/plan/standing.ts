import { isCallableOutside } from '../resolve/exports.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { isInMacroDefinition } from '../resolve/place.js';
import { filesAround } from '../resolve/references.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { hasCfgWithin } from '../syntax/attributes.js';
import { findDoctests } from '../syntax/doctests.js';
import type { Source } from '../syntax/source.js';
import { cached, memoize, unique } from '../workspace/collections.js';
import type { Analysis } from './analysis.js';
import type { Standing } from './outcome.js';
import type { Selection } from './selection.js';
import type { Subject } from './subjects.js';
import { updateTurbofish } from './turbofish.js';
import { scopeOfDoctest } from './units.js';

export interface Context {
  selection: Selection;
  allowBreaking: boolean;
  /** A place as messages show it: `path:line`, or the path alone. */
  show(source: Source, offset?: number): string;
}

const SAFE: Standing = { kind: 'safe', isPatched: true, reason: undefined, calls: [] };

export function manual(reason: string): Standing {
  return { kind: 'manual', isPatched: false, reason, calls: [] };
}

export function outOfReach(context: Context, source: Source): string {
  return `the patch must also change ${context.show(source)}, which is not among the files to edit; run on the whole crate`;
}

const filesToSearch = memoize((selection: Selection) =>
  memoize((crate: Crate) => {
    const files = unique([...filesAround(crate), ...selection.crates().flatMap((one) => moduleTreeOf(one).files)]);
    return { files, byName: new Map<string, Scope[]>() };
  }),
);

/** Where the calls of an exported function may be: in any crate of the run, and in doctests. Namesakes share the list. */
function filesOfCallers({ item: { name }, place }: Subject, selection: Selection): Scope[] {
  const { files, byName } = filesToSearch(selection)(place.scope.crate);
  const doctestsIn = (file: Scope): Scope[] =>
    file.source.raw.includes(name)
      ? findDoctests(file.source, name).map((doctest) => scopeOfDoctest(file, doctest))
      : [];
  return cached(byName, name, () => [...files, ...files.flatMap(doctestsIn)]);
}

/** A new type parameter changes how many arguments a turbofish takes, if the function has any already. */
function standingOfNamedArguments(subject: Subject, { signature }: Analysis, context: Context): Standing {
  const { item, place, header, container } = subject;
  if (hasCfgWithin(item.tokens, item.keyword, item.body ?? item.last))
    return manual('an `impl Trait` argument needs a name, but some argument is under `cfg`');
  if (header.generics.params.every(({ kind }) => kind === 'lifetime')) return SAFE;
  if (isInMacroDefinition(place))
    return manual(
      'an `impl Trait` argument needs a name, and turbofish calls to a function made by a macro cannot be found',
    );
  const isExported = isCallableOutside(place.scope, item, container);
  const risk = 'an `impl Trait` argument needs a name, which would break turbofish calls in other crates';
  if (isExported && !context.allowBreaking) return { kind: 'breaking', isPatched: false, reason: risk, calls: [] };
  const added = signature.params.filter(({ node }) => node).length;
  const calls = updateTurbofish(
    subject,
    added,
    isExported ? filesOfCallers(subject, context.selection) : filesAround(place.scope.crate),
  );
  if (calls === 'unseen')
    return manual(
      'an `impl Trait` argument needs a name, and files outside the module tree may call the function with a turbofish',
    );
  if (!Array.isArray(calls)) {
    const at = context.show(calls.source, calls.source.tokens.start(calls.token));
    return manual(
      `an \`impl Trait\` argument needs a name, and the code at ${at} may or may not call this function with a turbofish`,
    );
  }
  const unreachable = calls.find(({ source }) => !context.selection.editable.has(source.path));
  if (unreachable) return manual(outOfReach(context, unreachable.source));
  return isExported ? { kind: 'breaking', isPatched: true, reason: risk, calls } : { ...SAFE, calls };
}

export function standingOf(subject: Subject, analysis: Analysis, context: Context): Standing {
  if (analysis.obstacle !== undefined) return manual(analysis.obstacle);
  if (analysis.namedRegions.some(({ elision }) => elision?.form === 'unseen'))
    return manual('it captures a lifetime inside a macro, which cannot be named here');
  return analysis.namesArguments ? standingOfNamedArguments(subject, analysis, context) : SAFE;
}
