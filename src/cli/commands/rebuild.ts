import { findingLine, presentFinding } from '../../common/present.js';
import { text, type Text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { homePaths } from '../../home/paths.js';
import { formatHead, parseHead } from '../../preservation/head.js';
import type { Decisions } from '../../preservation/rebuild/job.js';
import type { RebuildResult } from '../../preservation/rebuild/rebuild.js';
import type { Context, DefineCommand } from '../command.js';

interface Options extends Decisions {
  head?: string;
  reason?: string;
}

const CODES_SHOWN = 20;

function outcomeLines({ status, head, links, versions, withdrawn }: RebuildResult): (Text | string)[] {
  const count = withdrawn.length;
  if (status === 'stopped') {
    return [
      ...(count > 0
        ? [
            text(
              `若就此继续，将有 ${count} 件档案撤出目录。`,
              `Going on as things are would withdraw ${count} record(s).`,
            ),
          ]
        : []),
      text('重建已停止，索引未作任何改动。', 'The rebuild has stopped, and the index is as it was.'),
    ];
  }
  const withdrawal = text(
    `${count} 件档案已撤出目录，因为丢失的内容可能关闭过它们。核实后可用 revise --restore 恢复（--json 列出全部）：`,
    `${count} record(s) have been withdrawn, as what was lost may have closed them. Check each, and undo it with "revise --restore" (--json lists them all):`,
  );
  return [
    ...(count > 0 ? [withdrawal, ...withdrawn.slice(0, CODES_SHOWN).map((code) => `  ${code}`)] : []),
    text(
      `索引已重建：${links} 环，${versions} 个档案版本。`,
      `The index is rebuilt: ${links} link(s), ${versions} version(s) of records.`,
    ),
    ...(head ? [text(`链头：${formatHead(head)}`, `Head of the chain: ${formatHead(head)}`)] : []),
  ];
}

async function advice(
  { db }: Gateway,
  { links }: RebuildResult,
  corrupt: string | undefined,
): Promise<Text[]> {
  const agency = await db.selectFrom('agencies').select('code').limit(1).executeTakeFirst();
  const moved = text(
    `数据库已损坏，已移至 ${corrupt ?? ''}；其中仍可读取的单位、账号和日志已保留。请核对，或运行 restore。`,
    `The database was corrupt, and has been moved to ${corrupt ?? ''}. The agencies, accounts and log that could still be read are kept: check them, or run "restore".`,
  );
  const empty = text(
    '没有已登记的单位。请在 serve 之前运行 restore，否则等待中的移交会被退回。',
    'No agency is registered. Run "restore" before "serve", or waiting transfers will be rejected.',
  );
  return [...(corrupt ? [moved] : []), ...(agency || links === 0 ? [] : [empty])];
}

async function run(context: Context, options: Options): Promise<void> {
  const { home, env, actor, progress, lang } = context;
  const head = options.head === undefined ? undefined : parseHead(options.head);
  const { requireSettings } = await import('../../home/gateway.js');
  const { salvage, setAsideIfCorrupt } = await import('../../preservation/rebuild/corrupt-database.js');
  const { rebuildHome } = await import('../../service/rebuild.js');
  const { database } = await requireSettings(home, env);
  const corrupt = database.url === undefined ? await setAsideIfCorrupt(homePaths(home)) : undefined;
  await context.withGateway(async (gateway) => {
    if (corrupt) await salvage(gateway, corrupt);
    const result = await rebuildHome(gateway, { ...options, head, actor, progress });
    const notes = await advice(gateway, result, corrupt);
    if (result.status === 'stopped') context.markBad();
    const presented = {
      ...result,
      head: result.head ? formatHead(result.head) : null,
      findings: result.findings.map((finding) => presentFinding(finding, lang)),
      notes: notes.map((note) => note[lang]),
    };
    context.result(presented, () => [
      ...result.findings.map((finding) => findingLine(finding, lang)),
      ...outcomeLines(result),
      ...notes,
    ]);
  });
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('由保存包重建索引', 'Make the index anew from the sealed packages'))
    .option(
      '--head <head>',
      say('以前记下的链头；链上没有它则停止', 'a head noted earlier; stop if the chain lacks it'),
    )
    .option(
      '--accept-loss',
      say(
        '放弃已丢失的包，并撤出可能被它们关闭的档案',
        'give up what is lost, and withdraw the records that it may have closed',
      ),
    )
    .option(
      '--adopt',
      say(
        '把本馆封装而无一环列出的档案包纳入链中',
        "take the archive's record packages that nothing names into the chain",
      ),
    )
    .option(
      '--set-aside',
      say('把无一环列出的文件移至 _set-aside/', 'move the files that nothing names to _set-aside/'),
    )
    .option(
      '--skip-content',
      say('只读著录，不读内容文件', 'read the descriptions only, and not the content files'),
    )
    .option(
      '--reason <text>',
      say('作出上述决定的理由，随决定一起封装', 'why it was so decided; sealed with the decision'),
    )
    .action((options: Options) => run(context, options));
};

export default define;
