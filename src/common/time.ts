/** A moment in UTC to the second, as packages, the index and OAI-PMH write it: `2026-12-01T01:00:00Z`. */
export function timestamp(date: Date = new Date()): string {
  return `${date.toISOString().slice(0, 19)}Z`;
}

/** A stored moment for people, in this machine's zone: `2026-12-01 09:00:00 +08:00`. */
export function localTime(moment: string): string {
  const date = new Date(moment);
  const east = -date.getTimezoneOffset();
  const offset = new Date(Math.abs(east) * 60_000).toISOString().slice(11, 16);
  const wall = new Date(date.getTime() + east * 60_000).toISOString().slice(0, 19);
  return `${wall.replace('T', ' ')} ${east < 0 ? '-' : '+'}${offset}`;
}
