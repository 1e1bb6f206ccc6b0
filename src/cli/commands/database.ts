import { text } from '../../common/text.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  command.description(say('管理数据库', 'Manage the database'));

  command
    .command('move')
    .description(
      say(
        '把 SQLite 数据库迁往一个空的 PostgreSQL 数据库（须先停止 serve）',
        'Move the SQLite database to an empty PostgreSQL one (stop serve first)',
      ),
    )
    .requiredOption(
      '--to <url>',
      say(
        'postgres://用户@主机/库名；口令可放在 PGPASSWORD 中',
        'postgres://USER@HOST/DATABASE; the password may be in PGPASSWORD',
      ),
    )
    .action(async (options: { to: string }) => {
      const { moveDatabase } = await import('../../home/move/move-database.js');
      const { home, env, actor, progress } = context;
      const moved = await moveDatabase(home, { url: options.to, env, actor, progress });
      context.result(moved, () => [
        text(
          `数据库已迁至 ${moved.to}（复制 ${moved.rows} 行），gateway.json 已指向它。`,
          `The database is now at ${moved.to} (${moved.rows} rows copied), and gateway.json names it.`,
        ),
        text(
          `${moved.from} 仍在原处，但网关不会再打开它。`,
          `${moved.from} is left in place, but no gateway will open it again.`,
        ),
      ]);
    });
};

export default define;
