import type { Description } from './description.js';

const ISO_DATE = /^[012]\d{3}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12]\d|3[01]))?)?(?=$|T)/;

/** A record's first and last day, month or year in ISO 8601, for attributes and fixed fields that take nothing else. */
export function normalDates(description: Description): string[] {
  const ends = (description.get('dates')[0] ?? '').split('/').map((end) => ISO_DATE.exec(end)?.[0]);
  const known = ends.filter((end) => end !== undefined);
  if (known.length === ends.length && known.length <= 2) return known;
  // A reign year, or a date with gaps, still has a year.
  return ISO_DATE.test(description.record.year) ? [description.record.year] : [];
}
