// A `use<..>` must name every type parameter, so a patch may have to turn an `impl Trait` argument into one. This file
// decides whether that is safe for the function's callers.
import { isInMacroDefinition } from '../resolve/enclosure.js';
import type { SourceEdit } from '../rules/fix.js';
import { namesArguments, regionsToName } from '../rules/captures/merge.js';
import { descendants } from '../syntax/signature/ast.js';
import { isCallableDownstream } from '../uses/exports.js';
import type { PlanContext } from './context.js';
import { asManual, type FunctionPatch } from './function-patch.js';
import { updateTurbofish } from './turbofish.js';

const NEEDS_NAME = 'an `impl Trait` argument needs a name';

/** Why some edits cannot all be made, or undefined if they can. */
export function whyUnwritable(edits: readonly SourceEdit[], context: PlanContext): string | undefined {
  const outside = edits.find(({ source }) => !context.selection.editable.has(source.path));
  if (outside)
    return `the patch must also change ${context.show(outside.source)}, which is not among the files to edit; run on the whole crate`;
  return edits.every((edit) => edit.source.accepts(edit))
    ? undefined
    : 'the patch would cut through the quotes or escapes of a `#[doc]` attribute';
}

/**
 * Checks a patch that turns `impl Trait` arguments into type parameters. If the function already has type or const
 * parameters, callers may use a turbofish, which then needs one more argument for each new parameter.
 */
function withNamedArguments(
  patch: FunctionPatch,
  context: PlanContext,
  allowBreaking: boolean,
  isVerified: boolean,
): FunctionPatch {
  const { fn, signature } = patch;
  const { item, enclosure, header, container } = fn;
  const isUnderCfg =
    header.generics.params.some(({ isConditional }) => isConditional) ||
    header.arguments.some(
      ({ isConditional, type }) => isConditional && descendants(type).some(({ kind }) => kind === 'impl'),
    );
  if (isUnderCfg) return asManual(patch, `${NEEDS_NAME}, but it or another parameter is under \`cfg\``);
  // Error E0643 if one of them has `impl Trait` and the other a type parameter.
  if (fn.isInTrait) return asManual(patch, `${NEEDS_NAME}, in the trait's method and in every implementation of it`);
  if (header.generics.params.every(({ kind }) => kind === 'lifetime')) return patch;
  if (isInMacroDefinition(enclosure))
    return asManual(patch, `${NEEDS_NAME}, and turbofish calls to a function made by a macro cannot be found`);
  const isExported = isCallableDownstream(enclosure.scope, item, container);
  const breaking: FunctionPatch = {
    ...patch,
    kind: 'breaking',
    reason: `${NEEDS_NAME}, which would break turbofish calls in other crates`,
  };
  if (isExported && !allowBreaking) return { ...breaking, isPatched: false };
  const added = signature.params.filter(({ node }) => node).length;
  const calls = updateTurbofish(fn, added, isVerified);
  if (calls === 'unseen')
    return asManual(patch, `${NEEDS_NAME}, and a module that could not be read may call the function with a turbofish`);
  if (!Array.isArray(calls)) {
    const at = context.show(calls.source, calls.source.tokens.start(calls.token));
    return asManual(patch, `${NEEDS_NAME}, and the code at ${at} may or may not call this function with a turbofish`);
  }
  return { ...(isExported ? breaking : patch), callEdits: calls };
}

/** Marks a patch as breaking or manual if the names that it adds could break other code. */
export function withSafety(
  patch: FunctionPatch,
  context: PlanContext,
  allowBreaking: boolean,
  isVerified: boolean,
): FunctionPatch {
  const { signature, changes, isPatched } = patch;
  if (!isPatched) return patch;
  if (regionsToName(signature, changes).some(({ elision }) => elision?.form === 'unseen'))
    return asManual(patch, 'it captures a lifetime inside a macro, which cannot be named here');
  return namesArguments(signature, changes) ? withNamedArguments(patch, context, allowBreaking, isVerified) : patch;
}
