/** A moment in UTC to the second, as packages, the index and OAI-PMH write it: `2026-12-01T01:00:00Z`. */
export function timestamp(date: Date = new Date()): string {
  return `${date.toISOString().slice(0, 19)}Z`;
}
