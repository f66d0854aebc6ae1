// Checks the properties that a migration must have, for a batch of generated functions in one crate. docs/figures.md
// lists them.
import type { Migrated, SourceOptions } from '../../src/index.js';
import { LINT, surplus } from '../lib/rustc.js';
import {
  changedIn,
  filterModules,
  isCaller,
  lineAt,
  locator,
  type Modules,
  modulesIn,
  sourceOf,
  type ModuleOffset,
  withoutCallers,
} from './batch.js';
import { type CapturesByModule, compilingPart, type Diagnostic, examine, lint } from './compiler.js';
import { withRandomLayout, withoutLayout } from './layout.js';
import { generate } from './program.js';
import type { FunctionSpec } from './spec.js';

export type Property = 'compiles' | 'same-captures' | 'as-the-lint' | 'final' | 'any-layout' | 'no-new-warning';

/** `migrateSource` of some build. Those of the first release have no `skipped`. */
export type Tool = (source: string, options: SourceOptions) => Promise<Omit<Migrated, 'skipped'> & Partial<Migrated>>;

export interface Violation {
  /** The index of the spec. */
  id: number;
  property: Property;
  /** A word or two that violations of one cause share, such as an error code. */
  cause: string;
  detail: string;
  /** The function and its callers, before any patch. */
  input: string;
}

export interface Result {
  /** The functions that compile, and so were tested. */
  tested: number[];
  callers: number;
  patched: number;
  violations: Violation[];
}

/**
 * The options before and after the edition is raised; each batch uses the next pair. With only `overcapture` before,
 * the two tricks are still there for the cleanup on 2024.
 */
const ROUTES: { before: SourceOptions; after: SourceOptions }[] = [
  { before: {}, after: {} },
  { before: { rules: ['overcapture'] }, after: {} },
  { before: {}, after: {} },
  { before: { exact: true }, after: { exact: true } },
];

/**
 * Whether rustc reports the same captures before and after a patch. It prints each lifetime as the bounds spell it, so
 * a `'_` may have become a name, or a name `'_`. If `'_` means the declared lifetime `elided`, that lifetime may be
 * printed twice.
 */
function isSameCapture(before: string[], after: string[], elided: string | undefined): boolean {
  const readingsOf = (names: string[]): string[][] => {
    const at = names.indexOf("'_");
    return elided === undefined || at < 0
      ? [names]
      : [names, names.includes(elided) ? names.toSpliced(at, 1) : names.with(at, elided)];
  };
  const anonymous = (names: string[]): number => names.filter((name) => name === "'_").length;
  const agree = (old: string[], now: string[]): boolean => {
    const lost = old.filter((name) => name !== "'_" && !now.includes(name)).length;
    return old.length === now.length && lost <= Math.max(0, anonymous(now) - anonymous(old));
  };
  return readingsOf(before).some((old) => readingsOf(after).some((now) => agree(old, now)));
}

class BatchCheck {
  readonly violations: Violation[] = [];

  constructor(
    private readonly tool: Tool,
    private readonly specs: readonly FunctionSpec[],
    private readonly original: Modules,
  ) {}

  async migrate(modules: Modules, options: SourceOptions): Promise<Modules> {
    return modulesIn((await this.tool(sourceOf(modules), options)).output);
  }

  /** Patches the code before the edition is raised. No required change may be left unmade. */
  async patch(options: SourceOptions): Promise<{ modules: Modules; patched: number }> {
    const { output, findings } = await this.tool(sourceOf(this.original), options);
    const locate = locator(this.original);
    for (const { start, reason } of findings.filter(({ patched, failsCheck }) => failsCheck && !patched)) {
      const { id } = locate(start.offset);
      if (!this.specs[id]?.withheld) this.violate('compiles', id, 'not patched', reason ?? '');
    }
    return { modules: modulesIn(output), patched: findings.filter(({ patched }) => patched).length };
  }

  /** Returns the modules that compile, with the warnings outside their callers. */
  async mustCompile(
    all: Modules,
    edition: number,
    step: string,
  ): Promise<{ modules: Modules; warnings: Diagnostic[] }> {
    // Lints run only in a crate without errors.
    for (let modules = all; ;) {
      const diagnostics = await lint(modules, edition);
      const errors = diagnostics.filter(({ isError }) => isError);
      // A function that is left unpatched on purpose may break a caller on 2024. That is not the patch's fault.
      const isExpected = (error: Diagnostic): boolean =>
        edition === 2024 &&
        this.specs[error.id]?.withheld !== undefined &&
        (this.original.get(error.id)?.includes(lineAt(modules, error)) ?? false);
      for (const error of errors.filter((one) => !isExpected(one))) this.blame('compiles', error, modules, step);
      const rest = filterModules(modules, (_, id) => !errors.some((error) => error.id === id));
      if (rest.size === modules.size)
        return { modules, warnings: diagnostics.filter((one) => !isCaller(lineAt(modules, one))) };
      modules = rest;
    }
  }

  async mustStayClean(changed: Modules, edition: number, old: readonly Diagnostic[], step: string): Promise<Modules> {
    const { modules, warnings } = await this.mustCompile(changed, edition, step);
    for (const warning of surplus(warnings, old, ({ id, name }) => `${id} ${name}`))
      this.blame('no-new-warning', warning, modules, step);
    return modules;
  }

  async mustCaptureAsBefore(
    patched: Modules,
    before: CapturesByModule,
    elided: readonly (string | undefined)[],
  ): Promise<void> {
    const { captures } = await examine(withoutCallers(patched));
    for (const id of patched.keys()) {
      const [sites = [], now = []] = [before.get(id), captures.get(id)];
      if (!sites.every((site, at) => isSameCapture(site, now[at] ?? [], elided[id])))
        this.violate(
          'same-captures',
          id,
          'other captures',
          `${JSON.stringify(sites)} became ${JSON.stringify(now)}\n${patched.get(id)}`,
        );
    }
  }

  /**
   * `overcapture` must report what rustc's lint reports. It rightly reports more in four cases: where a caller needs
   * it, inside an `impl Trait` that has a `use<..>`, for an argument disabled by `cfg`, and for a lifetime that equals
   * one of an associated type. So the callers are blanked out here, and the other cases are accepted.
   */
  async mustAgreeWithLint(warnings: readonly Diagnostic[]): Promise<void> {
    const modules = withoutCallers(this.original);
    const { findings, skipped = [] } = await this.tool(sourceOf(modules), { rules: ['overcapture'] });
    const locate = locator(modules);
    const keyOf = ({ id, offset }: ModuleOffset): string => `${id}:${offset}`;
    const linted = new Map(warnings.filter((one) => one.name === LINT).map((one) => [keyOf(one), one]));
    for (const { start, end, message } of findings) {
      const spot = locate(start.offset);
      const line = lineAt(modules, spot);
      const isInsideUseBound =
        /impl [^()]*= $/.test(line.slice(line.indexOf(') -> '), start.column - 1).replace(/\([^()]*\)/g, '')) &&
        line.includes('use<', end.column - 1);
      const isAccepted =
        isInsideUseBound || this.specs[spot.id]?.conditional || message.includes('a lifetime of an associated type');
      if (!linted.delete(keyOf(spot)) && !isAccepted) this.violate('as-the-lint', spot.id, 'unasked', message);
    }
    // A function that was opted out must still be counted as skipped.
    for (const { start, changesMeaning } of skipped) {
      const spot = start && locate(start.offset);
      if (spot && changesMeaning && this.specs[spot.id]?.withheld) linted.delete(keyOf(spot));
    }
    for (const { id, message } of linted.values()) this.violate('as-the-lint', id, 'missed', message.rendered);
  }

  mustMatch(property: Property, step: string, expected: Modules, actual: Modules): void {
    for (const [id, text] of changedIn(expected, actual))
      this.violate(property, id, step, `${text}\nbecame\n${actual.get(id)}`);
  }

  private blame(property: Property, { id, name, message }: Diagnostic, modules: Modules, step: string): void {
    this.violate(property, id, name, `${step}: ${message.rendered}${modules.get(id)}`);
  }

  private violate(property: Property, id: number, cause: string, detail: string): void {
    this.violations.push({ id, property, cause, detail, input: this.original.get(id) ?? '' });
  }
}

export async function checkProperties(tool: Tool, specs: readonly FunctionSpec[], seed: number): Promise<Result> {
  const generated = specs.map(generate);
  const {
    modules: original,
    captures,
    warnings,
  } = await compilingPart(new Map(generated.map(({ text }, id) => [id, text])));
  const check = new BatchCheck(tool, specs, original);
  const route = ROUTES[seed % ROUTES.length];
  const [before, after]: [SourceOptions, SourceOptions] = [{ ...route?.before }, { ...route?.after, edition: 2024 }];

  const { modules: output, patched } = await check.patch(before);
  const changed = changedIn(output, original);
  const sound = await check.mustStayClean(changed, 2021, warnings, 'patched, on 2021');
  await check.mustCaptureAsBefore(
    sound,
    captures,
    generated.map(({ elided }) => elided),
  );
  await check.mustAgreeWithLint(warnings);
  check.mustMatch('final', 'second run', changed, await check.migrate(changed, before));

  const on2024 = await check.mustCompile(output, 2024, 'patched, on 2024');
  const cleaned = await check.migrate(on2024.modules, after);
  const changedOn2024 = changedIn(cleaned, output);
  await check.mustStayClean(changedOn2024, 2024, on2024.warnings, 'cleaned up on 2024');
  check.mustMatch('final', 'second cleanup', changedOn2024, await check.migrate(changedOn2024, after));

  const noisy = await check.migrate(withRandomLayout(original, seed), before);
  check.mustMatch('any-layout', 'other patch', withoutLayout(output), withoutLayout(noisy));
  check.mustMatch(
    'any-layout',
    'other cleanup',
    withoutLayout(cleaned),
    withoutLayout(await check.migrate(noisy, after)),
  );

  const callers = [...original.values()].flatMap((text) => text.split('\n').filter(isCaller)).length;
  return { tested: [...original.keys()], callers, patched, violations: check.violations };
}
