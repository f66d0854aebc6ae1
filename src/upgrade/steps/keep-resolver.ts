// Resolver 2 no longer shares features with dev, build and other platforms' dependencies, which a crate may rely on:
// https://doc.rust-lang.org/edition-guide/rust-2021/default-cargo-resolver.html
import { errorsIn } from '../../scratch/build.js';
import { lenientCompiler } from '../builds/build-draft.js';
import type { Step } from '../context.js';
import { ManifestEditor } from '../manifests/editor.js';
import { adviceOnResolver, outgoingResolver } from '../manifests/resolver.js';
import { type UpgradeProgress, withResults } from '../progress.js';

/** Tries the new resolver alone, and keeps the old one if a build breaks. */
export const keepResolver: Step = async (progress, context) => {
  const unpinned = withResults(progress, { advice: adviceOnResolver(context) });
  if (context.isOptimistic || outgoingResolver(context) !== 1) return unpinned;

  const withResolver = (version: string): UpgradeProgress => {
    const manifests = new ManifestEditor(progress.draft, context);
    manifests.setResolver(version);
    return { ...progress, draft: manifests.draft };
  };
  const configurations = [...context.configurations, ...context.plainConfigurations];
  const build = await lenientCompiler(withResolver('2'), { ...context, configurations })([], 'with the new resolver');
  const [broken] = context.baseline.unitsBrokenIn(build);
  if (!broken) return unpinned;

  const { configuration } = broken;
  const error = errorsIn(build).find(({ unit }) => unit === broken.id) ?? build.compilations.get(configuration)?.fault;
  const advice =
    `The patch keeps cargo's old resolver with \`resolver = "1"\`, because \`${context.chooser.commandOf(configuration)}\` fails with the new one` +
    `${error ? ` (${error.message})` : ''}. The new resolver does not share features with dev and build dependencies. ` +
    'To adopt it, name the missing features under [dependencies] and remove that line.';
  return withResults(withResolver('1'), { advice: [advice] });
};
