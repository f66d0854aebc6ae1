export const EDITIONS = [2015, 2018, 2021, 2024] as const;
export type Edition = (typeof EDITIONS)[number];

/** The edition of a file that belongs to no package. */
export const DEFAULT_EDITION: Edition = 2021;

export function parseEdition(year: unknown): Edition | undefined {
  return EDITIONS.find((edition) => String(edition) === year);
}
