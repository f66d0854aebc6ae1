import { compareText } from '../../support/collections.js';

interface SemanticVersion {
  /** Major, minor and patch; a requirement may leave out the later ones. */
  numbers: number[];
  prerelease: string[];
}

function parseVersion(text: string): SemanticVersion {
  const [, numbers, prerelease] = /^(\d+(?:\.\d+)*)?(?:-([^+]*))?/.exec(text) ?? [];
  return { numbers: numbers?.split('.').map(Number) ?? [], prerelease: prerelease?.split('.') ?? [] };
}

function comparePrereleases(a: readonly string[], b: readonly string[]): number {
  // A release comes after its pre-releases.
  if (a.length === 0 || b.length === 0) return b.length - a.length;
  const index = a.findIndex((part, at) => part !== b[at]);
  const [left, right] = [a[index], b[index]];
  if (left === undefined || right === undefined) return a.length - b.length;
  const isNumber = (part: string): boolean => /^\d+$/.test(part);
  if (isNumber(left) && isNumber(right)) return Number(left) - Number(right);
  return Number(isNumber(right)) - Number(isNumber(left)) || compareText(left, right);
}

/** How many of the leading numbers of `comparator` are the same in `version`. */
function sharedNumbers(version: SemanticVersion, comparator: SemanticVersion): number {
  const index = comparator.numbers.findIndex((number, at) => number !== version.numbers[at]);
  return index < 0 ? comparator.numbers.length : index;
}

function meets(version: SemanticVersion, operator: string, comparator: SemanticVersion): boolean {
  const { numbers } = comparator;
  const shared = sharedNumbers(version, comparator);
  const tie = numbers.length === 3 ? comparePrereleases(version.prerelease, comparator.prerelease) : 0;
  const order = shared < numbers.length ? (version.numbers[shared] ?? 0) - (numbers[shared] ?? 0) : tie;
  if (operator === '~') return order >= 0 && shared >= Math.min(2, numbers.length);
  if (operator === '^') return order >= 0 && shared >= (numbers.findIndex((one) => one > 0) + 1 || numbers.length);
  return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}

/**
 * Whether a version meets a cargo requirement such as "0.8" or ">=1.2, <3". Without a requirement, every version does.
 */
export function satisfies(versionText: string, requirement: string | undefined): boolean {
  if (requirement === undefined) return true;
  const version = parseVersion(versionText);
  const comparators = requirement.split(',').map((text) => {
    const [, operator, rest = ''] = /^\s*([<>]=?|[=~^])?\s*(\S*)/.exec(text) ?? [];
    return { operator: operator ?? (/^[\d.]*[*xX]/.test(rest) ? '=' : '^'), comparator: parseVersion(rest) };
  });
  const admitsPrerelease = comparators.some(
    ({ comparator }) => comparator.prerelease.length > 0 && sharedNumbers(version, comparator) === 3,
  );
  return (
    (version.prerelease.length === 0 || admitsPrerelease) &&
    comparators.every(({ operator, comparator }) => meets(version, operator, comparator))
  );
}
