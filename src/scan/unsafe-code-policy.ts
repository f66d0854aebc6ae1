// Decides whether the `unsafe_code` lint lets a fix add `unsafe` at some place.
import path from 'node:path';
import { conditionsAround } from '../resolve/conditions.js';
import { enclosureOf, fileOf } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import type { UnsafeCodePolicy } from '../rules/edition/rule.js';
import { cfgAttrPredicateOf, outerAttributes } from '../syntax/items/attributes.js';
import { itemAt } from '../syntax/items/outline.js';
import { callsOfMacro } from '../uses/macro-calls.js';
import { isWarned, type LintLevel, lintLevelsAround } from './lint-levels.js';
import type { ScannedSource } from './scanned-source.js';

/** A position in a file or doctest where we need to know the level of the `unsafe_code` lint. */
interface LintPosition {
  scope: Scope;
  token: number;
}

/**
 * Whether a lint level cannot apply to code with these `cfg` conditions. For example, `cfg_attr(not(test), forbid(..))`
 * does not apply under `cfg(test)`.
 */
function isDisabledBy(conditions: readonly string[], { setBy }: LintLevel): boolean {
  const predicate = setBy && cfgAttrPredicateOf(setBy.attribute);
  if (predicate === undefined) return false;
  const required = conditions.flatMap((condition) => {
    const inner = /^cfg\((.*)\)$/.exec(condition)?.[1] ?? '';
    return /^all\(([^()]*)\)$/.exec(inner)?.[1]?.split(',') ?? inner;
  });
  const excluded = /^not\(any\(([^()]*)\)\)$/.exec(predicate)?.[1]?.split(',') ?? [];
  return required.some((one) => predicate === `not(${one})` || one === `not(${predicate})` || excluded.includes(one));
}

/**
 * The `unsafe_code` levels that may be in force at a position. A nearer level overrides outer levels only if it is not
 * in a `cfg_attr`.
 */
function possibleLevels({ host }: ScannedSource, { scope, token }: LintPosition): LintLevel[] {
  const conditions = conditionsAround(enclosureOf(scope, token), itemAt(scope.source.tokens, token));
  const levels = lintLevelsAround({ scope, host }, token, 'unsafe_code').filter(
    (one) => !isDisabledBy(conditions, one),
  );
  const certain = levels.findIndex(({ setBy }) => !setBy?.attribute.isConditional);
  return levels.filter(({ level }, index) => certain < 0 || index <= certain || level === 'forbid');
}

function describeOrigin({ setBy }: LintLevel, { crate }: Scope): string {
  if (!setBy) return 'the `[lints]` table of Cargo.toml';
  const file = setBy.scope.source.path;
  return path.relative(crate.pkg?.manifest.directory ?? path.dirname(file), file);
}

/**
 * Whether a fix may add `unsafe` at a token. In a macro definition the lint levels at the macro's calls count, but only
 * for calls in the same crate.
 */
export function unsafeCodePolicyAt(scanned: ScannedSource, token: number): UnsafeCodePolicy {
  const { scope, otherScopes } = scanned;
  const macro = enclosureOf(scope, token).macros.find((frame) => frame.kind === 'rule');
  const calls = macro ? callsOfMacro(macro.scope, macro.definition).calls : [];
  const inMacro = macro
    ? possibleLevels(scanned, { scope, token }).filter(
        ({ setBy }) =>
          setBy?.scope.source === scope.source && setBy.name > macro.rule.transcriber && setBy.name < token,
      )
    : [];
  const places: LintPosition[] = macro
    ? calls
        .filter(({ enclosure }) => enclosure.scope.crate === scope.crate)
        .map((call) => ({ scope: fileOf(call.enclosure.scope), token: call.token }))
    : [scope, ...otherScopes].map((one) => ({ scope: one, token }));
  const levels = inMacro.length > 0 ? inMacro : places.flatMap((place) => possibleLevels(scanned, place));
  const forbid = levels.find(({ level }) => level === 'forbid');
  if (forbid) {
    const obstacle = `the fix needs \`unsafe\`, but ${describeOrigin(forbid, scope)} forbids \`unsafe_code\`; change that \`forbid\` to \`deny\` and run this again, which allows \`unsafe_code\` only here`;
    return { kind: 'blocked', obstacle };
  }
  if (!levels.some(isWarned)) return { kind: 'allowed' };
  if (!macro || !outerAttributes(macro.definition).some(({ name }) => name === 'macro_export'))
    return { kind: 'needs-allow' };
  const obstacle = `the fix needs \`unsafe\`, and an \`#[allow(unsafe_code)]\` in this exported macro would break users that forbid the lint; allow it around this crate's calls of \`${macro.definition.name}!\` and run this again`;
  return { kind: 'blocked', obstacle };
}
