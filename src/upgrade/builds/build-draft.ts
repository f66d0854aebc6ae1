import type { Build } from '../../scratch/build.js';
import type { LintLevels } from '../../scratch/builder.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Scan } from '../../scan/scan.js';
import { migrationLintsOf } from '../../toolchain/lints.js';
import type { Compile } from '../../verify/loop/loop.js';
import { lenientLints, probesOf } from '../../verify/verify-functions.js';
import { type Edition, EDITIONS } from '../../workspace/manifest/edition.js';
import type { BuildContext, UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';

type DraftOnEdition = Pick<UpgradeProgress, 'draft' | 'edition'>;

/** The editions that the upgrade goes through after one. rustc's lints prepare code for one edition at a time. */
export function editionsAfter(edition: Edition, { options }: UpgradeContext): Edition[] {
  const later = EDITIONS.filter((one) => one > edition);
  return options.noCargoFix ? later.slice(-1) : later;
}

/** The functions whose patches a build can judge. */
export function builtFunctions({ functions }: Scan, { builder }: UpgradeContext): RpitFunction[] {
  return functions.filter(
    ({ scanned }) => scanned.host === scanned.scope && builder.canEdit(scanned.scope.source.path),
  );
}

/** Builds a draft with lints capped, with its functions probed, and with the lints for the next edition on. */
export function lenientCompiler({ draft, edition }: DraftOnEdition, context: BuildContext): Compile {
  const { builder, reader, configurations, doctests } = context;
  const [next = edition] = editionsAfter(edition, context);
  const lints = lenientLints(EDITIONS.filter((one) => edition < one && one <= next).flatMap(migrationLintsOf));
  return async (edits, purpose, probes = []) => {
    const usual = await reader.read(draft, 'fixes', ({ scan }) => probesOf(builtFunctions(scan, context)));
    return builder.build({
      draft,
      edits,
      probes: [...usual, ...probes],
      configurations,
      lints,
      doctests: doctests.generatorOn(edition),
      purpose,
    });
  };
}

/** Builds a draft as the user's own `cargo check` would, except that the `excused` lints only warn. */
export function strictCompiler(
  { draft, edition }: DraftOnEdition,
  context: BuildContext,
  excused: readonly string[],
): Compile {
  const { builder, configurations, doctests } = context;
  const lints: LintLevels = { capsLints: false, forcedLints: excused };
  return (edits, purpose): Promise<Build> =>
    builder.build({ draft, edits, configurations, lints, doctests: doctests.generatorOn(edition), purpose });
}
