import { text, type Text } from '../../common/text.js';
import { changeSource, listSources, removeSource, type Source } from '../../harvest/sources.js';
import type { DefineCommand } from '../command.js';

interface Flags {
  url?: string;
  set?: string | false;
  token?: string | false;
  republish?: boolean;
  every?: number | false;
}

function sourceLines(source: Source): (Text | string)[] {
  const { name, url, set, records, everyHours, due = '', last } = source;
  const facts = [
    text(`${records} 条记录`, `${records} records`),
    set !== undefined && text(`集合 ${set}`, `set ${set}`),
    source.hasToken && text('凭令牌收割，只供馆员查阅', 'with a token, for staff only'),
    source.republish && text('再发布', 'republished'),
    everyHours !== undefined &&
      text(`每 ${everyHours} 小时收割，下次 ${due}`, `every ${everyHours} h, next at ${due}`),
    last && text(`上次收割于 ${last.ended}`, `last run at ${last.ended}`),
    last?.failure,
  ].filter((fact) => typeof fact === 'object');
  return [
    `${name}  ${url}`,
    text(`    ${facts.map(({ zh }) => zh).join('；')}`, `    ${facts.map(({ en }) => en).join('; ')}`),
  ];
}

/** A `--no-…` flag clears a setting. */
function cleared<T>(value: T | false): T | null {
  return value === false ? null : value;
}

const define: DefineCommand = (command, context, say) => {
  command.description(say('管理收割来源（用 harvest 添加）', 'Manage the sources that harvest has added'));

  command
    .command('list')
    .description(say('列出来源', 'List the sources'))
    .action(async () => {
      const sources = await context.withGateway(({ db }) => listSources(db));
      context.result(sources, () =>
        sources.length === 0
          ? [text('尚无收割来源。', 'There are no sources.')]
          : sources.flatMap(sourceLines),
      );
    });

  command
    .command('change <name>')
    .description(say('修改来源的设置', "Change a source's settings"))
    .option('--url <url>', say('新的基地址', 'another base URL'))
    .option('--set <spec>', say('只收割此集合', 'only this set'))
    .option('--no-set', say('收割全部记录', 'every record'))
    .option('--token <token>', say('对方发给的令牌', "a partner's token"))
    .option('--no-token', say('不用令牌', 'no token'))
    .option('--republish', say('再发布其记录', 'offer its records over OAI-PMH'))
    .option('--no-republish', say('停止再发布', 'stop offering them'))
    .option('--every <hours>', say('每隔若干小时收割一次', 'harvest it at this interval'), Number)
    .option('--no-every', say('只在手动要求时收割', 'harvest it only on request'))
    .action(async (name: string, { url, set, token, republish, every }: Flags) => {
      const settings = {
        url,
        set: cleared(set),
        token: cleared(token),
        republish,
        everyHours: cleared(every),
      };
      const changed = await context.withGateway(async (gateway) => {
        await changeSource(gateway, name, settings, context.actor);
        return (await listSources(gateway.db)).filter((source) => source.name === name);
      });
      context.result(changed[0], () => changed.flatMap(sourceLines));
    });

  command
    .command('remove <name>')
    .description(say('删除来源及从中收割的记录', 'Remove a source, and the records harvested from it'))
    .action(async (name: string) => {
      const records = await context.withGateway((gateway) => removeSource(gateway, name, context.actor));
      context.result({ name, records }, () => [
        text(
          `已删除来源 ${name} 及其 ${records} 条记录。`,
          `Removed the source ${name} and its ${records} records.`,
        ),
      ]);
    });
};

export default define;
