import type { Command } from 'commander';
import type { Progress } from '../common/progress.js';
import type { Lang, Text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import type { Environment } from '../home/read-settings.js';

/** What every command is given: the shared flags, and the ways to print. */
export interface Context {
  /** The home folder. It need not exist. */
  readonly home: string;
  readonly lang: Lang;
  readonly json: boolean;
  readonly env: Environment;
  /** Who runs the command, as the log names them. */
  readonly actor: string;
  /** Opens the home for the length of `use`. */
  withGateway<T>(use: (gateway: Gateway) => Promise<T>): Promise<T>;
  /** Prints the result: `value` with --json, else the lines that `words` gives. */
  result(value: unknown, words: () => readonly (Text | string)[]): void;
  /** Shows a passing state on a terminal, and nothing elsewhere. */
  readonly progress: Progress;
  /** Makes the exit status 1: the thing examined is bad. */
  markBad(): void;
  /** Makes the exit status 2: the job could not be finished, though there is a result to print. */
  markUnfinished(): void;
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
