import { readdir, readFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { Command, CommanderError, Option } from 'commander';
import { describeError, GatewayError } from '../common/errors.js';
import { text, type Lang, type Text } from '../common/text.js';
import type { DefineCommand } from './command.js';
import { createContext, printable, type Io, type RunContext, type SharedFlags } from './context.js';

const COMMANDS = new URL('./commands/', import.meta.url);

/** Reads the shared flags and the command's name ahead of commander, as its help depends on them. */
function peek(args: string[]): { flags: SharedFlags; name: string | undefined } {
  const { values, positionals } = parseArgs({
    args,
    options: { home: { type: 'string' }, lang: { type: 'string' }, json: { type: 'boolean' } },
    strict: false,
  });
  const word = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return {
    flags: { home: word(values.home), lang: word(values.lang), json: values.json === true },
    name: positionals[0],
  };
}

/** Commander's own words, for Chinese readers. */
const CHINESE: readonly [RegExp, string][] = [
  [/^error: required option (.+) not specified/, '缺少必需的选项 $1'],
  [/^error: missing required argument/, '缺少必需的参数'],
  [/^error: option (.+) argument missing/, '选项 $1 缺少取值'],
  [/^error: option (.+) argument (.+) is invalid\./, '选项 $1 的取值 $2 无效。'],
  [/^error: option (.+) cannot be used with option (.+)/, '选项 $1 不能与 $2 同时使用'],
  [/^error: unknown option/, '未知的选项'],
  [/^error: unknown command/, '未知的命令'],
  [/^error: too many arguments.*/, '参数过多'],
  [/Allowed choices are/, '可选值为'],
  [/Did you mean( one of)?/, '是否想输入'],
];
const HEADINGS: Readonly<Record<string, string>> = {
  'Usage:': '用法：',
  'Options:': '选项：',
  'Global Options:': '通用选项：',
  'Arguments:': '参数：',
  'Commands:': '命令：',
};

function usageFault({ message }: CommanderError): Text {
  const zh = CHINESE.reduce((words, [from, to]) => words.replace(from, to), message);
  return text(`${zh}\n用 --help 查看用法。`, `${message.replace(/^error: /, '')}\nSee --help.`);
}

async function createProgram(name: string | undefined, context: RunContext, io: Io): Promise<Command> {
  const say = (zh: string, en: string): string => text(zh, en)[context.lang];
  const manifest = await readFile(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('archive-gateway')
    .description(
      say('电子档案移交、封装与开放目录发布网关', 'Receives, seals and publishes electronic records'),
    )
    .version(
      (JSON.parse(manifest) as { version: string }).version,
      '-V',
      say('显示版本', 'print the version'),
    )
    .option(
      '--home <dir>',
      say(
        '主目录（默认：ARCHIVE_GATEWAY_HOME 或当前目录）',
        'the home (default: ARCHIVE_GATEWAY_HOME, else this folder)',
      ),
    )
    .option('--json', say('输出一个 JSON 值', 'print one JSON value'))
    .addOption(
      new Option('--lang <lang>', say('语言', 'the language')).choices(['zh', 'en'] satisfies Lang[]),
    )
    .helpOption('-h, --help', say('显示帮助', 'show help'))
    .helpCommand('help [command]', say('显示某个命令的帮助', 'show help for a command'))
    .configureHelp({ showGlobalOptions: true, styleTitle: (title) => say(HEADINGS[title] ?? title, title) })
    .configureOutput({
      writeOut: (words) => io.out(words),
      writeErr: (words) => io.err(words),
      outputError: () => undefined,
    })
    .exitOverride();

  // Only the command that was asked for is loaded, so that none pays for another's libraries.
  const names = (await readdir(COMMANDS)).map((file) => file.replace(/\.[jt]s$/, '')).sort();
  for (const each of name !== undefined && names.includes(name) ? [name] : names) {
    const module = (await import(new URL(`${each}.js`, COMMANDS).href)) as { default: DefineCommand };
    module.default(program.command(each), context, say);
  }
  return program;
}

/** Runs the command line, and gives the exit status: 0 good, 1 the thing examined is bad, 2 could not run. */
export async function run(args: string[], io: Io): Promise<number> {
  const { flags, name } = peek(args);
  const context = createContext(flags, io);
  try {
    // `--version` is the program's only in first place: after a command it may be that command's own.
    const program = await createProgram(name, context, io);
    await program.parseAsync(args[0] === '--version' ? ['-V'] : args, { from: 'user' });
    context.clearProgress();
    return context.status;
  } catch (error) {
    context.clearProgress();
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    if (error instanceof CommanderError && error.code === 'commander.help') return 2;
    const messages = error instanceof CommanderError ? usageFault(error) : describeError(error);
    const kind =
      error instanceof GatewayError ? error.kind : error instanceof CommanderError ? 'usage' : 'failed';
    const message = messages[context.lang];
    if (context.json) io.out(`${JSON.stringify({ error: { kind, message, messages } }, null, 2)}\n`);
    io.err(`${printable(message)}\n`);
    if (io.env.ARCHIVE_GATEWAY_DEBUG && error instanceof Error) io.err(`${error.stack ?? ''}\n`);
    return kind === 'damaged' || kind === 'not-found' ? 1 : 2;
  }
}
