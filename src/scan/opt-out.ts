import { type Enclosure, enclosureOf } from '../resolve/enclosure.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import type { CaptureRuleName } from '../rules/captures/rule.js';
import { memoize } from '../support/collections.js';
import { FileError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { commentsIn } from '../syntax/lex/comments.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { overcaptureLevel } from './lint-levels.js';
import { chosenCaptureRules, type SourceOptions } from './options.js';
import type { ScannedSource } from './scanned-source.js';
import type { SkipReason } from './skips.js';

/** One way in which the user has turned rules off. */
export interface OptOut {
  reason: SkipReason;
  rules: readonly string[];
}

function isAllowed(enclosure: Enclosure, item: Item | undefined): boolean {
  return ['allow', 'expect'].includes(overcaptureLevel(enclosure, item)?.level ?? '');
}

/** The rules that `// rpit-migrate: ignore` comments above an item name; all of them where a comment names none. */
function ignoredAbove({ path, code, tokens }: Source, { first, keyword }: Item): string[] {
  const from = first > 0 ? tokens.end(first - 1) : 0;
  return commentsIn(tokens, from, tokens.start(keyword)).flatMap(({ start, end }): readonly string[] => {
    const directive = /^\/[/*]\s*rpit-migrate:\s*(.*?)\s*(?: --.*|\*\/)?$/.exec(
      code.slice(start, Math.min(end, start + 1024)),
    )?.[1];
    const isTrailing = first > 0 && tokens.group(first) !== first - 1 && !code.slice(from, start).includes('\n');
    if (directive === undefined || (isTrailing && code.startsWith('//', start))) return [];
    const [command = '', ...rules] = directive.split(/[\s,()[\]:=]+/).filter(Boolean);
    const unknown = rules.find((rule) => !CAPTURE_RULE_NAMES.some((name) => name === rule));
    const fault =
      command !== 'ignore'
        ? unknownName('directive', command, ['ignore'])
        : unknown && unknownName('rule', unknown, CAPTURE_RULE_NAMES);
    if (fault) throw new FileError(path, `in the comment "rpit-migrate: ${directive}": ${fault}`);
    return rules.length > 0 ? rules : CAPTURE_RULE_NAMES;
  });
}

/** The rules that comments turn off for an item, above it or above one around it. */
function ignoredRules(enclosure: Enclosure | undefined, item: Item | undefined): string[] {
  if (!enclosure) return [];
  return [
    ...(item ? ignoredAbove(enclosure.scope.source, item) : []),
    ...ignoredRules(enclosure.parent, enclosure.owner),
  ];
}

const hasDirectives = memoize(({ code }: Source): boolean => code.includes('rpit-migrate:'));

/** The opt-outs that cover an item, those that no flag overrides first. A doctest follows the module that holds it. */
export function optOutsAt(
  { rules, scope, host }: ScannedSource,
  enclosure: Enclosure,
  item: Item | undefined,
  options: SourceOptions,
): OptOut[] {
  const isLintAllowed =
    !options.ignoreAllow &&
    (isAllowed(enclosure, item) || (host !== scope && isAllowed(enclosureOf(host, 0), undefined)));
  const all: OptOut[] = [
    { reason: 'ignore-comment', rules: hasDirectives(scope.source) ? ignoredRules(enclosure, item) : [] },
    { reason: 'skip-setting', rules: chosenCaptureRules(options).filter((rule) => !rules.has(rule)) },
    { reason: 'lint-allowed', rules: isLintAllowed ? CAPTURE_RULE_NAMES : [] },
  ];
  return all.filter((optOut) => optOut.rules.length > 0);
}

export function optOutOf(optOuts: readonly OptOut[], rule: CaptureRuleName): OptOut | undefined {
  return optOuts.find(({ rules }) => rules.includes(rule));
}
