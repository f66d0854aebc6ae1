// Dropping a Captures bound may leave its trait or an import unused, which would be a new warning. This file finds
// those declarations and removes them. If one may become unused but cannot be removed, the bound is kept instead.
import { trickImplOf } from '../../captures/trick-trait.js';
import { conditionsAround } from '../../resolve/conditions.js';
import { definitionsAt, isTrait } from '../../resolve/definitions.js';
import { type Definition, resolveImport, resolvePath, type ScopedImport } from '../../resolve/names.js';
import { fileOf, isInMacroDefinition, enclosureOf } from '../../resolve/enclosure.js';
import type { Crate, Scope, ScopedItem } from '../../resolve/scope.js';
import { removeDeclarations } from '../../rewrite/removal.js';
import { cached, groupBy } from '../../support/collections.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { descendants, pathsOf } from '../../syntax/signature/ast.js';
import { headerOf } from '../../syntax/signature/header.js';
import { firstGenericArgument } from '../../syntax/items/edit-points.js';
import type { Import } from '../../syntax/items/imports.js';
import { type Item, itemAt } from '../../syntax/items/outline.js';
import { pathEndingAt } from '../../syntax/items/simple-path.js';
import type { Source } from '../../syntax/source.js';
import { typeOfImpl } from '../../uses/callee.js';
import { isExported } from '../../uses/exports.js';
import { GlobUsageChecker, type PendingRemovals } from '../../uses/globs.js';
import { macroCallReceiving } from '../../uses/macro-calls.js';
import {
  filesOfSiblingCrates,
  importsAt,
  mayBeUsedByUnresolvedCode,
  type NameOccurrence,
  occurrencesIn,
} from '../../uses/occurrences.js';
import { mayMeetExpectation } from './expectations.js';
import { changesMade, type FollowUpEdits, drops, editsIn, type FunctionPatch } from '../function-patch.js';

interface CapturesTrait extends ScopedItem {
  impl: ScopedItem;
}

/** The imports through which the header of a trait or an impl names other traits. */
function importsUsedBy({ item, scope }: ScopedItem): ScopedImport[] {
  const { trait, supertraits = [], generics } = headerOf(item) ?? {};
  const bounds = [...supertraits, ...(generics?.predicates.flatMap((predicate) => predicate.bounds) ?? [])];
  return [...(trait ? [trait] : []), ...pathsOf(bounds)].flatMap((path) =>
    definitionsAt(scope, path).flatMap(({ via }) => via),
  );
}

/** Finds the imports and traits of one package that only the dropped Captures bounds use. */
class UnusedDeclarationFinder implements PendingRemovals {
  private readonly imports = new Map<Import, ScopedImport>();
  private readonly traits = new Map<Item, CapturesTrait>();
  /** The private types in the bounds' arguments. We do not remove types, so each must have another use. */
  private readonly types = new Set<Item>();
  /** For each declaration, the functions whose dropped bounds refer to it. */
  private readonly causes = new Map<Item | Import, Set<RpitFunction>>();
  /** The offset of every token in a dropped bound. */
  private readonly dropped = new Map<Source, Set<number>>();
  /** Declarations that are still used under some `cfg`. */
  private readonly used = new Set<Item | Import>();
  /** Declarations that are still used under every `cfg`. */
  private readonly usedInEveryBuild = new Set<Item | Import>();
  /** Glob imports that may or may not be needed to call a trait's methods. */
  private readonly doubtfulGlobs: Import[] = [];
  /** The names to search for: those of the declarations, and their aliases. */
  private readonly names = new Set<string>();

  constructor(private readonly crate: Crate) {}

  /** Makes everything that a patch's dropped bounds refer to a candidate for removal. */
  add(patch: FunctionPatch): void {
    const { scope } = patch.fn.enclosure;
    const { tokens } = scope.source;
    for (const { role, node } of changesMade(patch).flatMap(({ drop }) => drop)) {
      if (role !== 'captures' || node.kind !== 'trait') continue;
      const offsets = cached(this.dropped, scope.source, () => new Set<number>());
      for (let at = tokens.at(node.start); tokens.start(at) < node.end; at++) offsets.add(tokens.start(at));
      for (const path of descendants(node.path).filter((type) => type.kind === 'path')) {
        // A different trait in the bound's arguments is not a candidate: its import may also be needed to call its
        // methods.
        const candidates = definitionsAt(scope, path).filter(
          (found) => path === node.path || (found.kind !== 'unknown' && !isTrait(found)),
        );
        for (const found of candidates) this.addCandidate(found, [patch.fn]);
      }
    }
  }

  has(declaration: Item | Import): boolean {
    return 'item' in declaration
      ? this.imports.has(declaration) && !this.used.has(declaration)
      : this.traits.has(declaration);
  }

  covers(source: Source, offset: number): boolean {
    return this.dropped.get(source)?.has(offset) ?? false;
  }

  /** Searches for other uses of each candidate, and returns the edits that remove the candidates that have none. */
  finish(): FollowUpEdits[] {
    const files = filesOfSiblingCrates(this.crate);
    const mentionsInTraits = new Map<NameOccurrence, Item>();
    const traitOf = new Map(
      [...this.traits.values()].flatMap(({ item, impl }) => [
        [item, item],
        [impl.item, item],
      ]),
    );
    for (const name of this.names) {
      if (mayBeUsedByUnresolvedCode(this.crate, name)) this.keepAllNamed(name);
      for (const mention of occurrencesIn(files, name)) {
        const item = itemAt(mention.source.tokens, mention.token);
        const trait = item && traitOf.get(item);
        if (trait) mentionsInTraits.set(mention, trait);
        else this.visit(mention, this.typeDeclaredAround(mention));
      }
    }
    for (const { item, scope } of this.traits.values()) if (isExported(scope, item)) this.keepItem(item);
    for (const scoped of this.imports.values()) if (isExported(scoped.scope, scoped.import)) this.keepImport(scoped);
    for (const [mention, trait] of mentionsInTraits) if (this.used.has(trait)) this.visit(mention, trait);
    const globs = new GlobUsageChecker(this);
    for (const scoped of [...this.imports.values()].filter((one) => one.import.name === '*')) {
      const answer = globs.isUsed(scoped);
      if (answer === 'maybe' && !this.used.has(scoped.import)) this.doubtfulGlobs.push(scoped.import);
      if (answer !== 'no') this.keepImport(scoped);
    }
    return this.deletions();
  }

  private addCandidate(found: Definition, causes: Iterable<RpitFunction>): void {
    const recordCauses = (declaration: Item | Import): void => {
      if (declaration.name !== '*' && declaration.name !== '_') this.names.add(declaration.name);
      for (const cause of causes) cached(this.causes, declaration, () => new Set<RpitFunction>()).add(cause);
    };
    const isOurs = ({ crate }: ScopedItem['scope']): boolean => this.crate.loader.siblings(this.crate).includes(crate);
    for (const scoped of found.via.filter(({ scope }) => isOurs(scope))) {
      this.imports.set(scoped.import, scoped);
      recordCauses(scoped.import);
    }
    if (found.kind === 'item' && !isTrait(found) && isOurs(found.scope) && !isExported(found.scope, found.item)) {
      this.types.add(found.item);
      recordCauses(found.item);
    }
    const impl = trickImplOf(found);
    if (!impl || found.kind !== 'item') return;
    if (!isOurs(found.scope)) {
      // A trait in another package is never removed, but a glob import may make it usable under this name.
      this.names.add(found.item.name);
      this.keepItem(found.item);
    }
    this.traits.set(found.item, { item: found.item, scope: found.scope, impl });
    recordCauses(found.item);
    for (const scoped of isOurs(found.scope) ? [found, impl].flatMap(importsUsedBy) : []) {
      this.imports.set(scoped.import, scoped);
      recordCauses(scoped.import);
    }
  }

  /** If a name occurs inside the declaration or an impl of one of the private `types`, returns that type. */
  private typeDeclaredAround({ source, token, enclosure }: NameOccurrence): Item | undefined {
    const around = [{ item: itemAt(source.tokens, token), scope: enclosure.scope }];
    for (let inner = enclosure; inner.parent; inner = inner.parent)
      around.push({ item: inner.owner, scope: inner.parent.scope });
    return around
      .map(({ item, scope }) => (item?.kind === 'impl' ? typeOfImpl({ container: item, scope }) : item))
      .find((item) => item && this.types.has(item));
  }

  /**
   * Marks the item and the imports that a name refers to as used. A type or trait that only mentions itself is still
   * dead code, so `within`, the item whose declaration or impl contains the name, is not marked.
   */
  private visit(mention: NameOccurrence, within?: Item): void {
    const { source, token, enclosure } = mention;
    if (this.covers(source, source.tokens.start(token))) return;
    // A name in a macro's body or input may be resolved in any scope, so keep every declaration with that name.
    if (isInMacroDefinition(enclosure) || macroCallReceiving(mention)) this.keepAllNamed(source.tokens.name(token));
    const imports = importsAt(mention);
    if (imports) {
      for (const scoped of imports) this.visitImport(scoped);
      return;
    }
    const path = pathEndingAt(source.tokens, token);
    const found = path ? [...resolvePath(enclosure.scope, path), ...resolvePath(enclosure.scope, path, 'value')] : [];
    const used = found.map((one): Definition =>
      one.kind === 'item' && one.item === within ? { kind: 'plain', via: one.via } : one,
    );
    this.keep(used, conditionsAround(enclosure, itemAt(source.tokens, token)));
    // If a path with generic arguments, such as `Captures<'a>`, resolves to nothing in this crate, a macro may have
    // written its import. We cannot tell which declaration it means, so keep all with that name.
    const isLocal = path?.names.length === 1 || ['crate', 'self', 'super'].includes(path?.names[0] ?? '');
    const isUnresolved = found.every(({ kind, via }) => kind === 'unknown' && via.length === 0);
    if (isLocal && isUnresolved && firstGenericArgument(source.tokens, token) !== undefined)
      this.keepAllNamed(source.tokens.name(token));
  }

  /**
   * Handles a name in a `use` item. An import of one of the Captures traits becomes a candidate for removal too. Any
   * other import stays, and so does what it refers to.
   */
  private visitImport(scoped: ScopedImport): void {
    if (this.imports.has(scoped.import)) return;
    const trick = resolveImport(scoped, 'type').find((found) => found.kind === 'item' && this.traits.has(found.item));
    if (trick?.kind === 'item') this.addCandidate(trick, [...(this.causes.get(trick.item) ?? [])]);
    else this.keepImport(scoped);
  }

  /** Marks definitions, and the imports that lead to them, as used under the `cfg` `conditions`. */
  private keep(definitions: readonly Definition[], conditions: readonly string[] = []): void {
    const keepOne = (declaration: Item | Import, item: Item, scope: Scope): void => {
      this.used.add(declaration);
      const own = conditions.length > 0 ? conditionsAround(enclosureOf(fileOf(scope), item.keyword), item) : [];
      if (conditions.every((condition) => own.includes(condition))) this.usedInEveryBuild.add(declaration);
    };
    for (const found of definitions) {
      for (const scoped of found.via) keepOne(scoped.import, scoped.import.item, scoped.scope);
      if (found.kind === 'item') keepOne(found.item, found.item, found.scope);
    }
  }

  private keepItem(item: Item): void {
    this.used.add(item);
    this.usedInEveryBuild.add(item);
  }

  /**
   * The functions that must keep their Captures bounds. If the bounds were dropped, a declaration that we cannot remove
   * might be unused under some `cfg`, or an `#[expect]` might be left unfulfilled.
   */
  mustKeepBounds(): RpitFunction[] {
    const unusedInSomeBuild = [...this.used, ...this.types].filter(
      (declaration) => !this.usedInEveryBuild.has(declaration),
    );
    const expected = [...this.traits.values()].filter(
      (trait) => !this.used.has(trait.item) && mayMeetExpectation(trait),
    );
    return [...unusedInSomeBuild, ...this.doubtfulGlobs, ...expected.map(({ item }) => item)].flatMap((declaration) => [
      ...(this.causes.get(declaration) ?? []),
    ]);
  }

  private keepImport(scoped: ScopedImport): void {
    this.keep([...resolveImport(scoped, 'type'), ...resolveImport(scoped, 'value')]);
  }

  private keepAllNamed(name: string): void {
    for (const item of [...this.traits.keys(), ...this.types]) if (item.name === name) this.keepItem(item);
    for (const scoped of this.imports.values())
      if (scoped.import.name === name || scoped.import.name === '*') this.keepImport(scoped);
  }

  private deletions(): FollowUpEdits[] {
    const isUnused = (declaration: Item | Import): boolean => !this.used.has(declaration);
    const unused = [
      ...[...this.imports.values()]
        .filter((scoped) => isUnused(scoped.import))
        .map((scoped) => ({ source: scoped.scope.source, key: scoped.import, item: undefined })),
      ...[...this.traits.values()]
        .filter(({ item }) => isUnused(item))
        .flatMap((trait) =>
          [trait, trait.impl].map(({ scope, item }) => ({ source: scope.source, key: trait.item, item })),
        ),
    ];
    return [...groupBy(unused, ({ source }) => source)].map(([source, all]) => ({
      source,
      edits: editsIn(
        source,
        removeDeclarations(
          source,
          all.flatMap(({ item }) => item ?? []),
          all.flatMap(({ key }) => ('item' in key ? [key] : [])),
        ),
      ),
      causes: new Set(all.flatMap(({ key }) => [...(this.causes.get(key) ?? [])])),
    }));
  }
}

/**
 * Finds the traits and imports that become unused once the patches drop their Captures bounds.
 * - `removals` are the edits that delete those declarations.
 * - `mustKeepBounds` are the functions whose bounds cannot be dropped after all, because that might bring a warning
 *   that no deletion prevents.
 */
export function removeUnusedDeclarations(patches: readonly FunctionPatch[]): {
  removals: FollowUpEdits[];
  mustKeepBounds: RpitFunction[];
} {
  const dropping = patches.filter((patch) => drops(patch, 'captures'));
  const packageOf = ({ fn }: FunctionPatch): object => {
    const { crate } = fn.enclosure.scope;
    return crate.loader.siblings(crate)[0] ?? crate;
  };
  const finders = [...groupBy(dropping, packageOf).values()].flatMap((group) => {
    const finder = group[0] && new UnusedDeclarationFinder(group[0].fn.enclosure.scope.crate);
    for (const patch of group) finder?.add(patch);
    return finder ?? [];
  });
  const removals = finders.flatMap((finder) => finder.finish());
  return { removals, mustKeepBounds: finders.flatMap((finder) => finder.mustKeepBounds()) };
}
