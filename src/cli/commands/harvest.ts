import { text, type Text } from '../../common/text.js';
import type { HarvestResult } from '../../harvest/progress.js';
import type { DefineCommand } from '../command.js';

interface Flags {
  name?: string;
  token?: string;
  set?: string;
  republish?: boolean;
  every?: number;
  full?: boolean;
}

function resultLines(result: HarvestResult): Text[] {
  const { source, added, updated, deleted, unchanged, skipped, repaired, echoes, failure } = result;
  const lines = [
    text(
      `${source}：新增 ${added} 条，更新 ${updated} 条，删除 ${deleted} 条，未变 ${unchanged} 条，跳过 ${skipped} 条，修复 ${repaired} 条。`,
      `${source}: ${added} added, ${updated} updated, ${deleted} deleted, ${unchanged} unchanged, ${skipped} skipped, ${repaired} repaired.`,
    ),
    ...result.problems.map(({ identifier = '?', messages }) =>
      text(`  ${identifier}  ${messages.zh}`, `  ${identifier}  ${messages.en}`),
    ),
  ];
  if (echoes > 0) {
    lines.push(
      text(
        `另有 ${echoes} 条出自本馆，未收入。`,
        `${echoes} more came from this archive, and were left out.`,
      ),
    );
  }
  if (failure) {
    lines.push(
      text(
        `收割未完成。${failure.zh}下次收割将从中断处继续。`,
        `The harvest is not complete. ${failure.en} The next run goes on from here.`,
      ),
    );
  }
  return lines;
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say(
        '收割另一个 OAI-PMH 仓储，并记为来源',
        'Harvest another OAI-PMH repository, and keep it as a source',
      ),
    )
    .argument('<url>', say('其基地址，或已有来源的名称', "its base URL, or a source's name"))
    .option('--name <name>', say('来源的名称（默认：主机名）', "the source's name (default: its host)"))
    .option(
      '--token <token>',
      say('对方发给的令牌；所得记录只供馆员查阅', "a partner's token; the records are then for staff only"),
    )
    .option('--set <spec>', say('只收割此集合，如 fonds:X034', 'only this set, such as fonds:X034'))
    .option('--republish', say('经本馆的 OAI-PMH 再发布', "offer its records over this gateway's OAI-PMH"))
    .option(
      '--every <hours>',
      say('由 serve 每隔若干小时收割一次', 'have serve harvest it at this interval'),
      Number,
    )
    .option(
      '--full',
      say('全量收割，并删除来源已没有的记录', 'list everything, and drop what the source no longer has'),
    )
    .action(async (url: string, { every, full, ...settings }: Flags) => {
      const { harvestSource } = await import('../../harvest/harvest.js');
      const { sourceAt } = await import('../../harvest/source-at.js');
      const { actor, progress } = context;
      const result = await context.withGateway(async (gateway) => {
        const name = await sourceAt(gateway, url, { ...settings, everyHours: every }, actor);
        return harvestSource(gateway, name, { actor, full, progress });
      });
      if (result.status !== 'complete') context.markUnfinished();
      context.result(result, () => resultLines(result));
    });
};

export default define;
