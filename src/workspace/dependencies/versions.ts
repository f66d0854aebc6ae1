import { compareText } from '../../support/collections.js';

interface Version {
  /** Major, minor and patch; a requirement may leave out the later ones. */
  numbers: number[];
  prerelease: string[];
}

function parseVersion(text: string): Version {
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

/** How many leading numbers two versions share, of those that `bound` gives. */
function sharedNumbers(version: Version, bound: Version): number {
  const index = bound.numbers.findIndex((number, at) => number !== version.numbers[at]);
  return index < 0 ? bound.numbers.length : index;
}

function meets(version: Version, operator: string, bound: Version): boolean {
  const { numbers } = bound;
  const shared = sharedNumbers(version, bound);
  const tie = numbers.length === 3 ? comparePrereleases(version.prerelease, bound.prerelease) : 0;
  const order = shared < numbers.length ? (version.numbers[shared] ?? 0) - (numbers[shared] ?? 0) : tie;
  if (operator === '~') return order >= 0 && shared >= Math.min(2, numbers.length);
  if (operator === '^') return order >= 0 && shared >= (numbers.findIndex((one) => one > 0) + 1 || numbers.length);
  return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}

/** Whether a version meets one of cargo's requirements, such as "0.8" or ">=1.2, <3". Any meets an absent one. */
export function satisfies(versionText: string, requirement: string | undefined): boolean {
  if (requirement === undefined) return true;
  const version = parseVersion(versionText);
  const bounds = requirement.split(',').map((text) => {
    const [, operator, rest = ''] = /^\s*([<>]=?|[=~^])?\s*(\S*)/.exec(text) ?? [];
    return { operator: operator ?? (/^[\d.]*[*xX]/.test(rest) ? '=' : '^'), bound: parseVersion(rest) };
  });
  const admitsPrerelease = bounds.some(
    ({ bound }) => bound.prerelease.length > 0 && sharedNumbers(version, bound) === 3,
  );
  return (
    (version.prerelease.length === 0 || admitsPrerelease) &&
    bounds.every(({ operator, bound }) => meets(version, operator, bound))
  );
}
