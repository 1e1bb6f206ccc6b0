import type { Command } from 'commander';
import type { Lang, Text } from '../common/text.js';

/** What every command is given: the shared flags, and the ways to print. */
export interface Context {
  /** The home folder. It need not exist. */
  readonly home: string;
  readonly lang: Lang;
  readonly json: boolean;
  /** Prints the result: `value` with --json, else the lines that `words` gives. */
  result(value: unknown, words: () => readonly (Text | string)[]): void;
  /** Shows a passing state on a terminal, and nothing elsewhere. */
  progress(state: Text, done?: number, total?: number): void;
  /** Makes the exit status 1: the thing examined is bad. */
  markBad(): void;
}

/**
 * The default export of each file in `commands/`, whose name is the command's. It describes its arguments on
 * `command`, with `say` choosing the language of the help; `context` may be read once an action runs.
 */
export type DefineCommand = (
  command: Command,
  context: Context,
  say: (zh: string, en: string) => string,
) => void;
