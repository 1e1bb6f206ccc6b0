import { timestamp } from '../../common/time.js';

// A position is a datestamp in seconds times a million, plus a count of the changes within it. One number so
// orders a list, bounds `from` and `until`, and puts a change after all that a harvester has been given.
// The millionth change under one stamp runs on into the next second, which is still no earlier than the stamp.

const PER_SECOND = 1_000_000;

/** The first position of a second. */
export function positionAt(stamp: string): number {
  return (Date.parse(stamp) / 1000) * PER_SECOND;
}

/** The last position of a second. */
export function lastPositionAt(stamp: string): number {
  return positionAt(stamp) + PER_SECOND - 1;
}

let latest = { second: NaN, datestamp: '' };

export function datestampOf(position: number): string {
  const second = Math.floor(position / PER_SECOND);
  // Neighbours in a list mostly share their second, and formatting a date is slow.
  if (second !== latest.second) latest = { second, datestamp: timestamp(new Date(second * 1000)) };
  return latest.datestamp;
}
