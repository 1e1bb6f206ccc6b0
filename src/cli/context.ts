import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import { describeError } from '../common/errors.js';
import type { Logger } from '../common/logger.js';
import type { Lang } from '../common/text.js';
import type { Environment } from '../home/read-settings.js';
import type { Context } from './command.js';

/** The process, as a run of the command line sees it. */
export interface Io {
  readonly env: Environment;
  out(words: string): unknown;
  err(words: string): unknown;
  /** Whether standard error is a terminal. */
  readonly terminal: boolean;
}

export interface SharedFlags {
  home?: string;
  json?: boolean;
  lang?: string;
}

export interface RunContext extends Context {
  readonly status: number;
  clearProgress(): void;
}

export function languageOf(flags: SharedFlags, env: Environment): Lang {
  const locale =
    [flags.lang, env.LC_ALL, env.LC_MESSAGES, env.LANG].find((value) => value) ??
    Intl.DateTimeFormat().resolvedOptions().locale;
  return locale.toLowerCase().startsWith('zh') ? 'zh' : 'en';
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.() ?? 0}`; // A container's user may have no name.
  }
}

/** Users' text must not steer the terminal. */
export function printable(line: string): string {
  return line.replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

const PROGRESS_EVERY_MS = 100;

export function createContext(flags: SharedFlags, io: Io): RunContext {
  const lang = languageOf(flags, io.env);
  const json = flags.json === true;
  const home = resolve(flags.home ?? io.env.ARCHIVE_GATEWAY_HOME ?? '.');
  let status = 0;
  let shown: { state: string; at: number } | undefined;

  function clearProgress(): void {
    if (shown) io.err('\r\x1b[K');
    shown = undefined;
  }

  function warn(fields: object, message: string): void {
    clearProgress();
    const cause = 'err' in fields ? `: ${describeError(fields.err)[lang]}` : '';
    io.err(`${printable(message + cause)}\n`);
  }
  const logger: Logger = { info: () => undefined, warn, error: warn };

  return {
    ...{ home, lang, json, env: io.env, actor: `local:${userName()}`, clearProgress },
    get status() {
      return status;
    },
    async withGateway(use) {
      const { withGateway } = await import('../home/gateway.js');
      return withGateway(home, use, { env: io.env, logger });
    },
    result(value, words) {
      clearProgress();
      if (json) io.out(`${JSON.stringify(value, null, 2)}\n`);
      else
        io.out(
          words()
            .map((line) => `${printable(typeof line === 'string' ? line : line[lang])}\n`)
            .join(''),
        );
    },
    progress: (words, done, total) => {
      if (!io.terminal) return;
      const [state, at] = [words[lang], Date.now()];
      if (shown?.state === state && at - shown.at < PROGRESS_EVERY_MS) return;
      shown = { state, at };
      const amount = done === undefined ? '' : total ? ` ${Math.floor((100 * done) / total)}%` : ` ${done}`;
      io.err(`\r\x1b[K${printable(state)}…${amount}`);
    },
    markBad() {
      status = Math.max(status, 1);
    },
    markUnfinished() {
      status = 2;
    },
  };
}
