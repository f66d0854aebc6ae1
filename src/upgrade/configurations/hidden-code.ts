// Proposes builds for code whose condition the `cfg` attributes do not show, so that no prediction would ask for them.
import { optionsIn, splitOption } from '../../syntax/cfg/predicate.js';
import { isMacroInput } from '../../syntax/items/macro-rules.js';
import { tokensSpelled } from '../../syntax/lex/token.js';
import type { Source } from '../../syntax/source.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { Member } from '../../toolchain/metadata.js';
import { type CodeGroup, isBuildScript } from './code-groups.js';
import type { Coverage } from './coverage.js';
import { PLATFORM_OPTIONS } from './known-platforms.js';

function sourcesOf(groups: readonly CodeGroup[]): Source[] {
  return [...new Set(groups.flatMap(({ regions }) => regions.map(({ source }) => source)))];
}

/** Whether some uncompiled code needs an option that the build script names, as in `cfg_aliases! { wayland: {..} }`. */
function waitsForBuildScript(groups: readonly CodeGroup[], coverage: Coverage): boolean {
  const scripts = sourcesOf(groups.filter(({ target }) => isBuildScript(target)));
  const isSetByScript = (name: string): boolean =>
    name !== 'feature' && !PLATFORM_OPTIONS.has(name) && scripts.some((script) => script.mayMention(name));
  return groups.some(
    (group) =>
      group.kind === 'code' &&
      coverage.uncompiledSize(group) > 0 &&
      optionsIn(group.condition).some((option) => isSetByScript(splitOption(option)[0])),
  );
}

/** Whether a feature is passed on to a dependency whose macro may be given functions, as in `dep::if_std! { fn f() {} }`. */
function waitsForDependency(groups: readonly CodeGroup[], features: readonly string[], member: Member): boolean {
  const forwarded = features.flatMap((feature) => member.features.get(feature) ?? []);
  const dependencies = forwarded.flatMap((value) => /^([\w-]+)\??\//.exec(value)?.[1]?.replaceAll('-', '_') ?? []);
  const givesFunctionToMacro = ({ tokens }: Source): boolean =>
    tokensSpelled(tokens, 'fn').some(({ parent }) => parent !== undefined && isMacroInput(parent));
  return sourcesOf(groups).some(
    (source) => dependencies.some((name) => source.mayMention(name)) && givesFunctionToMacro(source),
  );
}

/** @param isProven whether a working build has had a member's feature on */
export function buildsForHiddenCode(
  coverage: Coverage,
  isProven: (member: Member, feature: string) => boolean,
): Configuration[] {
  const { all, implicit } = coverage.platforms;
  const otherTargets = all.filter((platform) => platform !== implicit).map(({ triple }) => triple);
  return coverage.built.selected.flatMap((member): Configuration[] => {
    const groups = coverage.groups.filter((group) => group.member === member);
    const unproven = [...member.features.keys()].filter((feature) => !isProven(member, feature));
    const hasScript = waitsForBuildScript(groups, coverage);
    const needsFeatures = unproven.length > 0 && (hasScript || waitsForDependency(groups, unproven, member));
    return [
      ...(needsFeatures ? [{ targets: 'all', allFeatures: true } as const] : []),
      ...(hasScript ? otherTargets.map((target) => ({ targets: 'all', target }) as const) : []),
    ];
  });
}
