import type { Text } from './text.js';

/** Told how long work is going. It may throw to stop the work. */
export type Progress = (state: Text, done?: number, total?: number) => void;

export const NO_PROGRESS: Progress = () => undefined;
