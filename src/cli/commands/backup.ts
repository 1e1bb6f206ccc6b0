import { resolve } from 'node:path';
import { text } from '../../common/text.js';
import { backUp } from '../../preservation/backup/backup.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say(
        '备份无法重建的数据：单位、账号、日志等',
        'Save what cannot be rebuilt: agencies, accounts, the log and more',
      ),
    )
    .requiredOption('--out <file>', say('输出文件', 'the file to write'))
    .action(({ out }: { out: string }) =>
      context.withGateway(async (gateway) => {
        const file = resolve(out);
        const rows = await backUp(gateway, file, context.actor);
        context.result({ file, rows }, () => [
          text(
            `已写入 ${file}，其中含有机密，请妥善保管。`,
            `Wrote ${file}. It holds secrets: keep it safe.`,
          ),
          ...Object.entries(rows).map(([table, count]) => `  ${table}: ${count}`),
          text(
            '其中不含 gateway.json、certs/、profiles/ 和保存包，请另行备份。',
            'It does not hold gateway.json, certs/, profiles/ or the packages: copy those as files.',
          ),
        ]);
      }),
    );
};

export default define;
