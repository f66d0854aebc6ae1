import { definitionsAt } from '../../resolve/definitions.js';
import { membersOf } from '../../resolve/members.js';
import { enclosureOf } from '../../resolve/enclosure.js';
import { isWarned, levelFinder } from '../../scan/lint-levels.js';
import { changesMade, type FunctionPatch } from '../function-patch.js';

const externCrateLevel = levelFinder('unused_extern_crates', 'rust_2018_idioms');
const dependencyLevel = levelFinder('unused_crate_dependencies');

/**
 * Whether a patch drops a Captures bound that is defined in another crate, while a lint for unused crates is enabled.
 * The bound may have been that crate's last use.
 */
export function mayLeaveCrateUnused(patch: FunctionPatch): boolean {
  const { scope } = patch.fn.enclosure;
  const { root } = scope.crate;
  const isForeign = changesMade(patch)
    .flatMap(({ drop }) => drop)
    .flatMap(({ role, node }) => (role === 'captures' && node.kind === 'trait' ? definitionsAt(scope, node.path) : []))
    .some((found) => found.kind !== 'item' || found.scope.crate !== scope.crate);
  if (!isForeign) return false;
  const top = enclosureOf(root, 0);
  const declarations = membersOf(root).filter(
    ({ kind, name }) => kind === 'extern-crate' && !['std', 'core', 'alloc'].includes(name),
  );
  return (
    isWarned(dependencyLevel(top, undefined)) || declarations.some((item) => isWarned(externCrateLevel(top, item)))
  );
}
