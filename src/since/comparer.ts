// Decides which functions of a repository are compared, and with which functions of the earlier revision.
import { moduleTreeOf } from '../resolve/module-tree.js';
import type { Crate } from '../resolve/scope.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { scanSources, type UnreadableSite } from '../scan/scan.js';
import type { ScannedSource } from '../scan/scanned-source.js';
import { groupBy, lazy, memoize, unique } from '../support/collections.js';
import { FileError, guarded } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { itemAt } from '../syntax/items/outline.js';
import { descendants } from '../syntax/signature/ast.js';
import { implementationsOf } from '../uses/implementations.js';
import { exists } from '../workspace/files/disk.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { isAsync } from './borrows/result.js';
import { EarlierPackages } from './earlier-packages.js';
import { type FunctionAtPath, privateNameOf } from './matching/identity.js';
import { FunctionPairing } from './matching/pairing.js';
import { FunctionReader, pairPublicFunctions } from './matching/public-functions.js';
import { findPublicPaths, itemsNamedBy } from './matching/public-paths.js';
import type { ComparisonRecorder } from './recorder.js';
import type { RevisionFiles } from './revision.js';

/** A package of the working tree, with what the run has found in it. */
export interface CurrentPackage {
  pkg: Package;
  library: Crate | undefined;
  sources: ScannedSource[];
  /** The functions that return `impl Trait`. */
  functions: RpitFunction[];
}

function returnsImplTrait({ header }: RpitFunction): boolean {
  return descendants(header.type).some(({ kind }) => kind === 'impl');
}

/** Whether a function is worth comparing: one of its versions returns `impl Trait`, or it has become `async`. */
function hasOpaqueResult(fn: RpitFunction, earlier: readonly RpitFunction[]): boolean {
  return [fn, ...earlier].some(returnsImplTrait) || (isAsync(fn) && !earlier.every(isAsync));
}

function mayBePublic({ scanned: { scope }, span }: UnreadableSite): boolean {
  const { tokens } = scope.source;
  const item = itemAt(tokens, tokens.at(span.start));
  return scope.crate.kind === 'library' && (item?.kind !== 'fn' || item.visibility === 'public');
}

/** Compares the packages of one repository with one of its commits. */
export class RevisionComparer {
  private readonly earlierPackages: EarlierPackages;
  private readonly reader = new FunctionReader();
  private readonly functionsByName: Map<string, RpitFunction[]>;

  /** `name` is the revision as the user wrote it. */
  constructor(
    private readonly revision: RevisionFiles,
    private readonly name: string,
    private readonly packages: readonly CurrentPackage[],
    private readonly recorder: ComparisonRecorder,
  ) {
    const names = new Set(packages.map(({ pkg }) => pkg.name));
    this.earlierPackages = new EarlierPackages(revision, names, ({ path, message }) =>
      recorder.report(new FileError(revision.originalOf(path), `at ${name}: ${message}`)),
    );
    const functions = packages.flatMap((current) => current.functions);
    this.reader.remember(functions);
    this.functionsByName = groupBy(functions, ({ item }) => item.name);
  }

  async compare(): Promise<void> {
    const { packages, earlierPackages, recorder } = this;
    this.revision.preload(packages.flatMap(({ pkg }) => earlierPackages.find(pkg)?.manifest.directory ?? []));
    for (const current of packages) {
      const { pkg, functions } = current;
      const earlier = earlierPackages.find(pkg);
      if (!earlier && functions.length > 0) {
        recorder.comparison.notes.push(
          `${pkg.name} did not exist at ${this.name}, so only the functions that older packages re-export from it were compared`,
        );
      }
      const isOn2024 = pkg.edition === 2024 || functions.some(({ scanned }) => scanned.edition === 2024);
      const scan = earlier && (await earlierPackages.scan(earlier, isOn2024));
      this.reader.remember(scan?.functions ?? []);
      guarded(pkg.manifest.path, () => this.comparePackage(current, scan?.functions ?? []), recorder.report);
      if (scan) await this.countUnreadable(current, scan.unreadable, isOn2024);
    }
  }

  private comparePackage({ library, functions }: CurrentPackage, earlier: readonly RpitFunction[]): void {
    const candidates = unique([...functions, ...(library ? this.changedAsyncFunctions(library) : [])]);
    const pairing = library && this.pairPublic(library, earlier, candidates);
    const narrowed = pairing ? this.recordPublic(pairing) : [];
    const paired = new Set([...(pairing?.pairs ?? [])].flat(2));
    const isUnpaired = (fn: RpitFunction): boolean => !paired.has(fn);
    if (library) {
      narrowed.push(...this.recordMovedFromDependents(library, candidates.filter(isUnpaired)));
      const gone = pairing?.unpairedEarlier.filter(({ fn }) => returnsImplTrait(fn) && isUnpaired(fn));
      this.countGone(gone ?? [], library);
    }
    this.recordPrivate(earlier.filter(isUnpaired), functions.filter(isUnpaired), narrowed);
  }

  /**
   * Compares the functions that may have moved into this library from a dependent package, which still re-exports them
   * under their old paths.
   */
  private recordMovedFromDependents(library: Crate, functions: readonly RpitFunction[]): RpitFunction[] {
    const added = functions.filter(({ item, isInTrait }) => isInTrait || item.visibility === 'public');
    const dependents = added.length > 0 ? library.loader.dependents(library) : [];
    return dependents
      .filter(({ kind }) => kind === 'library')
      .flatMap((dependent) => this.pairPublic(dependent, [], added) ?? [])
      .flatMap((pairing) => this.recordPublic(pairing));
  }

  /** Compares the private functions whose edition was raised, and those that a `narrowed` function calls. */
  private recordPrivate(
    earlier: readonly RpitFunction[],
    now: readonly RpitFunction[],
    narrowed: readonly RpitFunction[],
  ): void {
    const pairs = lazy(
      () => new FunctionPairing().add(earlier.map(privateNameOf), now.map(privateNameOf)).finish().pairs,
    );
    const narrows = (fn: RpitFunction): boolean => {
      const versions = pairs().get(fn);
      return versions !== undefined && this.recorder.record(fn, versions, 'private');
    };
    const isBefore2024 = ({ scanned }: RpitFunction): boolean => scanned.edition < 2024;
    const isRaised = (fn: RpitFunction): boolean => !isBefore2024(fn) && (pairs().get(fn)?.some(isBefore2024) ?? false);
    const callers = [...narrowed, ...(earlier.some(isBefore2024) ? now.filter(isRaised).filter(narrows) : [])];
    // A function that returns its callee's result can capture less only if the callee does too.
    for (const { item } of callers) {
      for (const name of item.tokens.names(item.body ?? item.last, item.last))
        callers.push(...(this.functionsByName.get(name) ?? []).filter(narrows));
    }
  }

  /**
   * The public `async fn`s in the files that have changed. In any other file, a function cannot have become `async`.
   */
  private changedAsyncFunctions(library: Crate): RpitFunction[] {
    const files = moduleTreeOf(library).files.filter(
      ({ source }) =>
        source.code.includes('async') &&
        this.recorder.isEditable(source.path) &&
        !this.earlierPackages.isUnchanged(source),
    );
    return this.reader.publicAsyncFunctions(files);
  }

  private readonly currentPaths = memoize((library: Crate) => findPublicPaths(library, this.revision.git.top));
  private readonly earlierPaths = memoize((library: Crate) => findPublicPaths(library, this.revision.root));

  /**
   * Pairs functions with their earlier versions, by their public paths in a library. Undefined if there is nothing to
   * pair, or if the library did not exist at the revision.
   */
  private pairPublic(
    library: Crate,
    earlier: readonly RpitFunction[],
    now: readonly RpitFunction[],
  ): FunctionPairing | undefined {
    const { pkg } = library;
    if (earlier.length + now.length === 0 || !pkg || !isInside(this.revision.git.top, pkg.manifest.path))
      return undefined;
    const paths = this.currentPaths(library);
    if (earlier.length === 0 && !now.some(({ enclosure }) => paths.crates.has(enclosure.scope.crate))) return undefined;
    const earlierPackage = this.earlierPackages.find(pkg);
    const earlierLibrary = earlierPackage && this.earlierPackages.libraryOf(earlierPackage);
    if (!earlierLibrary) return undefined;
    const before = { paths: this.earlierPaths(earlierLibrary), functions: earlier };
    return pairPublicFunctions(before, { paths, functions: now }, this.reader);
  }

  /** Compares each pair and records the outcome. Returns the functions whose captures a patch will narrow. */
  private recordPublic({ pairs }: FunctionPairing): RpitFunction[] {
    const narrowed = [...pairs].filter(
      ([fn, earlier]) => hasOpaqueResult(fn, earlier) && this.recorder.record(fn, earlier, 'public'),
    );
    const byDeclaration = groupBy(narrowed, ([fn]) => this.declarationOf(fn));
    const related = [...byDeclaration].flatMap(([declaration, [first]]) => {
      // If an impl's method has widened but the trait's declaration has not, the impl can be narrowed by itself.
      const isUnchanged = declaration && pairs.has(declaration) && !this.recorder.hasWidened(declaration);
      if (!declaration || !first || isUnchanged) return [];
      return this.recordTraitMethod(declaration, pairs.get(declaration) ?? first[1]);
    });
    return unique([...narrowed.map(([fn]) => fn), ...related]);
  }

  /** The trait's declaration of the method that a function declares or implements, if the run has scanned it. */
  private declarationOf(fn: RpitFunction): RpitFunction | undefined {
    if (fn.container?.kind === 'trait') return fn;
    const traits = itemsNamedBy(fn.enclosure.scope, fn.outer?.trait);
    const namesakes = traits.length > 0 ? this.functionsByName.get(fn.item.name) : undefined;
    return namesakes?.find(({ container }) => container && traits.includes(container));
  }

  /**
   * An impl may capture no more than its trait's method, and rustc warns if it captures less. So the declaration and
   * its impls, including new ones, are narrowed together or not at all.
   */
  private recordTraitMethod(declaration: RpitFunction, earlier: readonly RpitFunction[]): RpitFunction[] {
    const { recorder, reader } = this;
    const impls = implementationsOf(declaration).flatMap(({ item, enclosure }) => reader.read(item, enclosure) ?? []);
    const all = [declaration, ...impls.filter(({ container }) => container !== undefined)];
    const narrowed = all.filter(returnsImplTrait).filter((fn) => recorder.record(fn, earlier, 'public'));
    if (all.every((fn) => recorder.canRestore(fn, earlier))) return narrowed;
    for (const fn of all) recorder.withdraw(fn);
    return [];
  }

  /**
   * Counts as not compared the public functions of the revision that have no current version. A macro or another crate
   * may define them now.
   */
  private countGone(gone: readonly FunctionAtPath[], library: Crate): void {
    const byFile = groupBy(gone, ({ fn }) => this.fileToday(fn.scanned, library));
    for (const [file, functions] of byFile) {
      const paths = unique(functions.map(({ path }) => `\`${path}\``)).join(', ');
      this.recorder.notCompared({ file }, `${paths} returned \`impl Trait\` at ${this.name}, and was not found again`);
    }
  }

  /** Counts the return types whose function cannot be read, such as one that a macro builds. */
  private async countUnreadable(
    { sources, library }: CurrentPackage,
    earlier: readonly UnreadableSite[],
    isOn2024: boolean,
  ): Promise<void> {
    // A scan reports unreadable return types only before edition 2024, so scan the files as if they were on 2021.
    const asOlder = sources.map((scanned): ScannedSource => ({ ...scanned, edition: 2021 }));
    const { unreadable } = await scanSources({ sources: asOlder }, { ignoreAllow: true });
    const counted = new Set<string>();
    for (const { scanned, span, reason } of unreadable.filter(mayBePublic)) {
      const { source } = scanned.scope;
      counted.add(source.path);
      this.recorder.notCompared({ file: source.path, site: { source, span } }, reason);
    }
    const before = earlier.filter((site) => isOn2024 || mayBePublic(site));
    for (const file of unique(before.map(({ scanned }) => this.fileToday(scanned, library)))) {
      if (!counted.has(file))
        this.recorder.notCompared({ file }, `at ${this.name} it had an \`impl Trait\` whose function cannot be read`);
    }
  }

  /**
   * The path in the working tree of a file from the revision, for reporting. If that file is gone, the library's root.
   */
  private fileToday({ scope }: ScannedSource, library: Crate | undefined): string {
    const file = this.revision.originalOf(scope.source.path);
    return library && !exists(file) ? library.root.source.path : file;
  }
}
