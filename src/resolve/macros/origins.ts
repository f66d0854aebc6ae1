import { outerAttributes } from '../../syntax/items/attributes.js';
import { externCrateName } from '../../syntax/items/neighbours.js';
import type { Item } from '../../syntax/items/outline.js';
import type { SimplePath } from '../../syntax/items/simple-path.js';
import { type RequestedDependency, requestedAs } from '../../workspace/dependencies/requested.js';
import { scopesOf } from '../module-scopes.js';
import { declaredIn, externCrateItemsOf, resolvePath } from '../names.js';
import { type Crate, moduleOf, type Scope } from '../scope.js';
import { STD_CRATES } from '../std.js';

/** A dependency that defines or re-exports a procedural macro, and the macro's name in it. */
export interface MacroDependency extends RequestedDependency {
  macro: string;
}

/** One place that a procedural macro may come from, as far as the sources on disk show. */
export interface ProcMacroOrigin {
  /** The dependency that the user's code names, then each further one that the macro is re-exported from. */
  hops: MacroDependency[];
  /** Whether we found the macro's definition in the last dependency. */
  isDefined: boolean;
  /** True if the macro was only assumed to be behind a glob or a `#[macro_use]`, and its definition was not found. */
  isGuess: boolean;
}

const MAX_PATH_LENGTH = 32;

function hasAttribute(item: Item, ...names: string[]): boolean {
  return outerAttributes(item).some(({ name }) => names.includes(name));
}

function asGuesses(origins: ProcMacroOrigin[]): ProcMacroOrigin[] {
  return origins.map((origin) => ({ ...origin, isGuess: !origin.isDefined }));
}

/**
 * Finds where a procedural macro comes from, by following its path one segment at a time. `resolvePath` cannot be used,
 * because it does not report which dependencies a path goes through.
 */
class ProcMacroSearch {
  private readonly visited = new Map<Scope, Set<string>>();
  /**
   * The scopes whose glob imports are being followed. Resolving a glob's own path must not follow the same globs again,
   * or the search would never end.
   */
  private readonly expanding = new Set<Scope>();

  fromPath(scope: Scope, { isGlobal, names }: SimplePath, isImport: boolean): ProcMacroOrigin[] {
    const { crate } = scope;
    const [first = '', ...rest] = names;
    if (first === 'crate' || first === '$crate') return this.inScope(crate.root, rest);
    if (first === 'self' || first === 'super') return this.inScope(moduleOf(scope), first === 'self' ? rest : names);
    const found: ProcMacroOrigin[] = [];
    const start = crate.edition === 2015 && (isGlobal || isImport) ? crate.root : isGlobal ? undefined : scope;
    for (let at: Scope | undefined = start; at; at = at.isModule ? undefined : at.parent) {
      found.push(...this.inScope(at, names));
      if (found.some(({ isGuess }) => !isGuess)) return found;
    }
    const externs = externCrateItemsOf(crate);
    if (rest.length === 0) {
      const preludes = externs.filter((item) => hasAttribute(item, 'macro_use'));
      return [...found, ...asGuesses(preludes.flatMap((item) => this.inExternItem(crate, item, names)))];
    }
    const declared = externs.find(({ name }) => name === first);
    if (declared) return this.inExternItem(crate, declared, rest);
    return crate.loader.declaresExtern(crate, first)
      ? this.inDependency(crate, first, rest)
      : [...found, ...this.inDependency(crate, first, rest)];
  }

  private inScope(scope: Scope, names: readonly string[]): ProcMacroOrigin[] {
    const [first, ...rest] = names;
    if (first === undefined || names.length > MAX_PATH_LENGTH || !this.isFirstVisit(scope, names)) return [];
    if (first === 'super') return scope.parent ? this.inScope(moduleOf(scope.parent), rest) : [];
    const { crate } = scope;
    const isExternCrate = rest.length > 0 && crate.loader.declaresExtern(crate, first);
    const explicit = (declaredIn(scope).get(first) ?? []).flatMap(({ item, scoped }): ProcMacroOrigin[] => {
      if (scoped) {
        const { path } = scoped.import;
        const isModule = (): boolean => resolvePath(scope, path).some(({ kind }) => kind === 'module');
        // In `use test_case::test_case`, the import is a macro, and does not hide the crate of the same name.
        const mayBeMacro = rest.length > 0 && path.names.length > 1;
        if (mayBeMacro && (path.names[0] === first || (isExternCrate && !isModule()))) return [];
        return this.fromPath(scope, { ...path, names: [...path.names, ...rest] }, true);
      }
      if (rest.length === 0)
        return hasAttribute(item, 'proc_macro', 'proc_macro_attribute')
          ? [{ hops: [], isDefined: true, isGuess: false }]
          : [];
      if (item.kind === 'extern-crate') return this.inExternItem(crate, item, rest);
      return item.kind === 'mod' ? scopesOf(scope, item).flatMap((child) => this.inScope(child, rest)) : [];
    });
    if (explicit.length > 0 || isExternCrate || this.expanding.has(scope)) return explicit;
    this.expanding.add(scope);
    const globbed = this.inGlobs(scope, names);
    this.expanding.delete(scope);
    return globbed;
  }

  private inGlobs(scope: Scope, names: readonly string[]): ProcMacroOrigin[] {
    return (declaredIn(scope).get('*') ?? []).flatMap(({ item, scoped }) => {
      if (!scoped) return scopesOf(scope, item).flatMap((included) => this.inScope(included, names));
      const { path } = scoped.import;
      const own = resolvePath(scope, path).flatMap((found) =>
        found.kind === 'module' && found.scope.crate === scope.crate ? found.scope : [],
      );
      if (own.length > 0) return own.flatMap((module) => this.inScope(module, names));
      return asGuesses(this.fromPath(scope, { ...path, names: [...path.names, ...names] }, true));
    });
  }

  private inExternItem(crate: Crate, { tokens, keyword }: Item, names: readonly string[]): ProcMacroOrigin[] {
    const name = externCrateName(tokens, keyword);
    return name === 'self' ? this.inScope(crate.root, names) : this.inDependency(crate, name, names);
  }

  private inDependency(crate: Crate, name: string, names: readonly string[]): ProcMacroOrigin[] {
    if (STD_CRATES.has(name) && !crate.loader.declaresExtern(crate, name)) return [];
    const libraries = crate.loader.externs(crate, name).flatMap((library) => library ?? []);
    const further = libraries.flatMap(({ root }) => this.inScope(root, names));
    const origins = further.length > 0 ? further : [{ hops: [], isDefined: false, isGuess: false }];
    const pkg = libraries[0]?.pkg;
    if (pkg && pkg === crate.pkg) return origins;
    const requested = requestedAs(crate.pkg, name);
    const hop = { ...requested, packageName: pkg?.name ?? requested.packageName, macro: names.at(-1) ?? '' };
    return origins.map((origin) => ({ ...origin, hops: [hop, ...origin.hops] }));
  }

  private isFirstVisit(scope: Scope, names: readonly string[]): boolean {
    const seen = this.visited.get(scope) ?? new Set();
    this.visited.set(scope, seen);
    return seen.size < seen.add(names.join('::')).size;
  }
}

/** Where the procedural macro at a path may come from. Empty if no dependency can be its source. */
export function originsOf(scope: Scope, path: SimplePath): ProcMacroOrigin[] {
  const origins = new ProcMacroSearch().fromPath(scope, path, false);
  return origins.some(({ isDefined }) => isDefined) ? origins.filter(({ isGuess }) => !isGuess) : origins;
}
