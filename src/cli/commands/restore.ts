import { text } from '../../common/text.js';
import { restore } from '../../preservation/backup/restore.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('恢复 backup 写出的备份', 'Put back what "backup" saved'))
    .argument('<file>')
    .action((file: string) =>
      context.withGateway(async (gateway) => {
        const { created, rows } = await restore(gateway, file, context.actor);
        context.result({ created, rows }, () => [
          text(`已恢复 ${created} 的备份。`, `Restored the backup of ${created}.`),
          ...Object.entries(rows).map(([table, count]) => `  ${table}: ${count}`),
          text(
            '此后更换过的令牌和口令、停用的证书、删除的账号都回到了当时的状态，请重新处理。',
            'Tokens and passwords replaced, certificates retired and accounts removed since then are as they were: see to them again.',
          ),
        ]);
      }),
    );
};

export default define;
