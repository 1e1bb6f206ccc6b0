import { readLog, type LogFilter } from '../../store/log.js';
import type { DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('查看操作日志，最新的在前', 'Show who did what, newest first'))
    .option('--actor <who>', say('只看此操作者，如 agency:X034', 'only this actor, such as agency:X034'))
    .option('--action <what>', say('只看此类操作，如 transfer', 'only this action, such as transfer'))
    .option('--subject <id>', say('只看此档号或编号', 'only this archival code or id'))
    .option('--before <id>', say('只看早于此条的记录', 'only entries older than this one'), wholeNumber(1))
    .option('--limit <n>', say('最多显示的条数', 'how many entries'), wholeNumber(1, 100_000), 100)
    .action(async (filter: LogFilter) => {
      const entries = await context.withGateway(({ db }) => readLog(db, filter));
      context.result(entries, () =>
        entries.map(({ id, time, actor, action, subject, detail }) =>
          [id, time, actor, action, subject, detail].join('  '),
        ),
      );
    });
};

export default define;
