import { timestamp } from '../common/time.js';

export function hoursFromNow(hours: number): string {
  return timestamp(new Date(Date.now() + hours * 3_600_000));
}
