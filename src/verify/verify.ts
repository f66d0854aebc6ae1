// This folder asks the compiler which fixes are correct. It implements `--verify`, `--tighten` and `--minimal`, and the
// steps of `--upgrade` use it too.
//
// Start reading in loop/, the build-and-retreat loop. For each flag, strategies/ tells the loop where to start, what to
// suspect and how to retreat. functions/ holds the code that the strategies share. This file verifies a run without
// `--upgrade`.
import type { CompilerFacts, RustcSuggestedPatch } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Scan } from '../scan/scan.js';
import { errorsIn } from '../scratch/build.js';
import { Builder } from '../scratch/builder.js';
import { Draft } from '../scratch/draft.js';
import {
  nameOf,
  notesOnBuilds,
  type ScratchWorkspace,
  withScratchWorkspace,
  type WorkspaceRequest,
} from '../scratch/workspace.js';
import { groupBy, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { FileError, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import type { CargoRunOptions } from '../toolchain/cargo.js';
import { configurationOf } from '../toolchain/configuration.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import { calleesToProbe, useProbesOf } from './functions/callee-uses.js';
import type { Compile } from './loop/loop.js';
import { notesOnNotTried } from './strategies/minimal-candidates.js';
import {
  factsOf,
  lenientLints,
  minimise,
  probesOf,
  type VerifiedPatches,
  verifyFunctions,
} from './verify-functions.js';

/** What checking with the compiler has found, over all workspaces of a run. */
export interface Verification {
  /**
   * The scan, updated: `unreadable` holds only the sites that rustc could not resolve, and the functions of any
   * workspace that cargo could not build are removed.
   */
  scan: Scan;
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>;
  suggested: readonly RustcSuggestedPatch[];
  notes: readonly string[];
}

/** Which of the flags that run the compiler was given. */
export type VerifyMode = 'verify' | 'tighten' | 'minimal';

function rootOf({ enclosure }: RpitFunction): Manifest | undefined {
  return enclosure.scope.crate.pkg?.root;
}

function notesOnErrors(request: WorkspaceRequest, { baseline, build }: VerifiedPatches): string[] {
  if (!baseline.hasErrors) return [];
  const { length } = unique(
    errorsIn(build)
      .filter(({ spans }) => spans.length > 0)
      .map((error) => baseline.keyOf(error)),
  );
  const left = length > 0 ? `\`cargo check\` still finds ${counted(length, 'error')}` : 'the patches leave none';
  return [`${nameOf(request)} had errors before any patch; ${left}`];
}

async function verifyWorkspace(
  request: WorkspaceRequest,
  workspace: ScratchWorkspace,
  context: PlanContext,
  mode: VerifyMode,
  soFar: Verification,
): Promise<Verification> {
  const builder = new Builder(workspace, request.root);
  const canEdit = (file: string): boolean => builder.canEdit(file);
  const functions = soFar.scan.functions.filter(
    (fn) =>
      rootOf(fn) === request.root && fn.scanned.host === fn.scanned.scope && canEdit(fn.enclosure.scope.source.path),
  );
  const planContext = { ...context, unreadable: soFar.scan.unreadable };
  const probedCallees = calleesToProbe(functions, planContext);
  const usualProbes = [...probesOf(functions), ...useProbesOf(probedCallees)];
  const settings = {
    draft: new Draft(),
    configurations: [configurationOf(request.options.cargo ?? {})],
    lints: lenientLints(),
  };
  const compile: Compile = async (edits, purpose, probes = []) => {
    const build = await builder.build({ ...settings, edits, probes: [...usualProbes, ...probes], purpose });
    const fault = [...build.compilations.values()].find((compilation) => compilation.fault)?.fault;
    if (fault && errorsIn(build).length === 0) throw fault;
    return build;
  };

  const unpatched = await compile([], 'the code as it is');
  const patched = await verifyFunctions({
    functions,
    planContext,
    unpatched,
    compile,
    canEdit,
    probedCallees,
    tighten: mode === 'tighten',
  });
  const { verified, notTried } =
    mode === 'minimal'
      ? await minimise(patched, compile, workspace.members, ({ enclosure }) => enclosure.scope.crate.edition === 2024)
      : { verified: patched, notTried: [] };
  return {
    scan: { ...soFar.scan, unreadable: [...verified.context.planContext.unreadable] },
    compilerFacts: new Map([...soFar.compilerFacts, ...factsOf(verified)]),
    suggested: [...soFar.suggested, ...verified.suggested],
    notes: [
      ...soFar.notes,
      ...notesOnBuilds(request, workspace.cargo),
      ...notesOnNotTried(notTried),
      ...notesOnErrors(request, verified),
    ],
  };
}

function withFailure(
  soFar: Verification,
  request: WorkspaceRequest,
  { selection }: PlanContext,
  error: FileError,
): Verification {
  const { root } = request;
  const { scan, notes } = soFar;
  // A nested workspace with no `impl Trait`, such as a template or a test fixture, need not build: the user's own
  // `cargo check` never reads it.
  const isUnrelated =
    selection.packages.some((pkg) => pkg.root !== root && isInside(pkg.root.directory, root.directory)) &&
    !selection.sources.some(({ scope }) => scope.crate.pkg?.root === root);
  if (isUnrelated)
    return {
      ...soFar,
      notes: [...notes, `cargo cannot build ${nameOf(request)}, which has no \`impl Trait\` return type to check`],
    };
  const functions = scan.functions.filter((fn) => rootOf(fn) !== root);
  return { ...soFar, scan: { ...scan, functions, errors: [...scan.errors, error] } };
}

const NOTE_ON_OLD_EDITIONS: Partial<Record<VerifyMode, string>> = {
  tighten: '--tighten acts on edition 2024 only; older crates were verified, not tightened',
  minimal:
    '--minimal acts on edition 2024 only, or with --upgrade; older crates were verified and get every `use<..>` bound',
};

/**
 * Checks the patches of every workspace in a run with the compiler. The builds use a scratch copy, so the user's
 * sources are only read.
 */
export async function verify(
  scan: Scan,
  context: PlanContext,
  mode: VerifyMode,
  options: CargoRunOptions,
): Promise<Verification> {
  const { packages, editable } = context.selection;
  if (packages.length === 0 && editable.size > 0)
    throw new UsageError(`--${mode} needs a cargo package, and no Cargo.toml covers these files`);
  let result: Verification = { scan, compilerFacts: new Map(), suggested: [], notes: [] };
  for (const [root, members] of groupBy(packages, (pkg) => pkg.root)) {
    const request = { root, packages: members, neededBy: `--${mode}`, buildsDependents: mode === 'minimal', options };
    try {
      result = await withScratchWorkspace(request, (workspace) =>
        verifyWorkspace(request, workspace, context, mode, result),
      );
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      result = withFailure(result, request, context, error);
    }
  }
  const note = packages.some(({ edition }) => edition < 2024) ? NOTE_ON_OLD_EDITIONS[mode] : undefined;
  return note === undefined ? result : { ...result, notes: [...result.notes, note] };
}
