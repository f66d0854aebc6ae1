// This folder decides which code a run looks at, and which code it skips.
//
// selection.ts finds the files and the crates that they belong to, and applies the user's exclusions. This file then
// finds the *sites* in those files: each `impl Trait` in a return type. The result is a `Scan`, which the capture rules
// work from. edition-fixes.ts runs the edition rules over the same files.
//
import { type EnclosingContext, enclosureOf } from '../resolve/enclosure.js';
import type { CaptureRuleName } from '../rules/captures/rule.js';
import { groupBy } from '../support/collections.js';
import { attempt, FileError, guarded } from '../support/errors.js';
import { MAX_SITES_IN_SIGNATURE } from '../support/limits.js';
import { descendants } from '../syntax/signature/ast.js';
import { type ReturnTypeCandidate, findCandidates } from '../syntax/signature/candidates.js';
import { loadGrammar } from '../syntax/signature/grammar.js';
import { isTraitContainer } from '../syntax/signature/header.js';
import { itemAt } from '../syntax/items/outline.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import { Kind, type Span, type Tokens } from '../syntax/lex/tokens.js';
import { macroContextOf } from './macro-context.js';
import { hasNoLifetimeInScope } from './empty-scope.js';
import { hasBoundsAfterImpl, mayExpandToSite } from './macro-contents.js';
import { type OptOut, optOutOf, optOutsAt } from './opt-out.js';
import { chosenCaptureRules, type SourceOptions } from './options.js';
import type { ScannedSource } from './scanned-source.js';
import { readRpitFunction, type RpitFunction, UNREADABLE } from './rpit-function.js';
import type { Selection } from './selection.js';
import { type Skip, skipAt } from './skips.js';

/** A return type that is or may be `impl Trait`, but that we cannot analyse, usually because of a macro. */
export interface UnreadableSite {
  scanned: ScannedSource;
  span: Span;
  /** The name of the function that has this return type, if we know it. */
  name?: string | undefined;
  reason: string;
}

/** The `impl Trait` return types that a run has found, before any rule has looked at them. */
export interface Scan {
  functions: RpitFunction[];
  unreadable: UnreadableSite[];
  /** The unreadable sites that the user has opted out of. */
  skips: Skip[];
  /**
   * Each `impl Trait` return type in a template such as `quote!`. We cannot patch these, as the generated code is
   * compiled elsewhere.
   */
  templates: Pick<UnreadableSite, 'scanned' | 'span'>[];
  siteCount: number;
  errors: FileError[];
}

function whyUnseen(tokens: Tokens, mark: number): string {
  if (tokens.is(mark, 'impl')) return 'it is inside a type macro';
  return `\`${tokens.name(mark)}${tokens.kind(mark + 1) === Kind.Bang ? '!' : ''}\` may expand to \`impl Trait\``;
}

function isInTemplate({ macros }: EnclosingContext): boolean {
  return macros.some((frame) => frame.kind === 'call' && frame.scope.source.tokens.name(frame.name).includes('quote'));
}

/** Whether a return type has a `use<..>` somewhere. */
export function hasUseBound(tokens: Tokens, { marks: [first = 0], end }: ReturnTypeCandidate): boolean {
  return tokens.some(first, end, (at) => tokens.is(at, 'use') && tokens.kind(at + 1) === Kind.Less);
}

/** Finds the `impl Trait` return types in one file and its doctests. */
class FileScanner {
  readonly scan = emptyScan();

  constructor(
    private readonly options: SourceOptions,
    private readonly rules: ReadonlySet<CaptureRuleName>,
  ) {}

  add(scanned: ScannedSource): void {
    const { tokens, code } = scanned.scope.source;
    for (const candidate of findCandidates(tokens)) this.addCandidate(scanned, candidate);
    const { unterminated } = tokens;
    if (unterminated === undefined || !mayReturnImplTrait(code.slice(unterminated))) return;
    const span = { start: unterminated, end: unterminated + 1 };
    const optOuts = optOutsAt(scanned, enclosureOf(scanned.scope, 0), undefined, this.options);
    this.addUnreadable(
      { scanned, span, reason: 'the rest of the file is in a string or comment that never ends' },
      optOuts,
    );
  }

  private addCandidate(scanned: ScannedSource, candidate: ReturnTypeCandidate): void {
    const { keyword, marks, end } = candidate;
    const { tokens, path } = scanned.scope.source;
    const anchor = keyword ?? marks[0] ?? end;
    const enclosure = enclosureOf(scanned.scope, anchor);
    const item = itemAt(tokens, anchor);
    const fnItem = item?.kind === 'fn' && item.keyword === keyword ? item : undefined;
    // An `-> impl` in a function's arguments or in a type alias is not the return type of a function.
    if (
      !fnItem &&
      (item?.kind === 'alias' || (enclosure.owner?.kind === 'fn' && enclosure.owner.body !== enclosure.group))
    )
      return;
    const sites = marks.filter(
      (mark) => hasBoundsAfterImpl(tokens, mark) || (!enclosure.isData && mayExpandToSite(enclosure, mark)),
    );
    const [first] = sites;
    if (first === undefined) return;
    if (enclosure.isData && isInTemplate(enclosure) && !hasUseBound(tokens, candidate))
      this.scan.templates.push({ scanned, span: tokens.span(first) });
    const macroContext = macroContextOf(enclosure);
    if (macroContext.kind === 'data') return;
    if (sites.length > MAX_SITES_IN_SIGNATURE)
      throw new FileError(path, `one return type has more \`impl Trait\` than the limit of ${MAX_SITES_IN_SIGNATURE}`);
    this.scan.siteCount += sites.length;

    const optOuts = optOutsAt(scanned, enclosure, item, this.options);
    const read = (): RpitFunction | string =>
      fnItem
        ? readRpitFunction(scanned, enclosure, fnItem, macroContext, { rules: this.rules, optOuts })
        : macroContext.kind === 'unknown'
          ? macroContext.reason
          : UNREADABLE;
    // If the user has opted out of every rule here, exceeding a size limit is not an error.
    const fn = [...this.rules].every((rule) => optOutOf(optOuts, rule)) ? (attempt(read) ?? UNREADABLE) : read();
    const seen =
      typeof fn === 'string'
        ? []
        : descendants(fn.header.type)
            .filter(({ kind }) => kind === 'impl')
            .map(({ start }) => start);
    if (typeof fn !== 'string' && seen.length > 0) this.scan.functions.push(fn);

    // Report an unreadable site only if edition 2024 could change what it captures.
    const unseen = sites.filter((mark) => !seen.includes(tokens.start(mark)));
    const isInTrait =
      macroContext.kind === 'in-trait' ||
      (isTraitContainer(enclosure.container) && (macroContext.kind !== 'unknown' || macroContext.isEnclosed));
    if (
      unseen.length === 0 ||
      isInTrait ||
      hasUseBound(tokens, candidate) ||
      (fnItem && hasNoLifetimeInScope(enclosure, fnItem))
    )
      return;
    for (const mark of unseen) {
      const reason = typeof fn === 'string' ? fn : whyUnseen(tokens, mark);
      this.addUnreadable({ scanned, span: tokens.span(mark), name: fnItem?.name, reason }, optOuts);
    }
  }

  private addUnreadable(site: UnreadableSite, optOuts: readonly OptOut[]): void {
    const {
      scanned: { edition, scope },
      span,
    } = site;
    if (edition === 2024 || !this.rules.has('overcapture')) return;
    const optOut = optOutOf(optOuts, 'overcapture');
    if (optOut) this.scan.skips.push(skipAt(scope.source, span, { reason: optOut.reason, changesMeaning: true }));
    else this.scan.unreadable.push(site);
  }
}

export function emptyScan(): Scan {
  return { functions: [], unreadable: [], skips: [], templates: [], siteCount: 0, errors: [] };
}

/** Scans one file. If the file exceeds a size limit, the result holds only that error. */
function scanFile(file: string, sources: readonly ScannedSource[], scanner: FileScanner): Scan {
  let { scan } = scanner;
  guarded(
    file,
    () => sources.forEach((scanned) => scanner.add(scanned)),
    (error) => (scan = { ...emptyScan(), errors: [error] }),
  );
  return scan;
}

/** Finds the functions that return `impl Trait` in the selected files. */
export async function scanSources({ sources }: Pick<Selection, 'sources'>, options: SourceOptions): Promise<Scan> {
  const rules = new Set(chosenCaptureRules(options));
  if (sources.length > 0) await loadGrammar();
  const files = [...groupBy(sources, ({ scope }) => scope.source.path)].map(([file, own]) =>
    scanFile(file, own, new FileScanner(options, rules)),
  );
  return {
    functions: files.flatMap(({ functions }) => functions),
    unreadable: files.flatMap(({ unreadable }) => unreadable),
    skips: files.flatMap(({ skips }) => skips),
    templates: files.flatMap(({ templates }) => templates),
    siteCount: files.reduce((total, { siteCount }) => total + siteCount, 0),
    errors: files.flatMap(({ errors }) => errors),
  };
}
