import { text } from '../../common/text.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  const { actor } = context;
  command.description(
    say('管理可收割控制档案的合作馆', 'Manage the partner archives that may harvest controlled records'),
  );

  command
    .command('add <name>')
    .description(say('登记合作馆，并显示其令牌', 'Register a partner, and print its token'))
    .requiredOption(
      '--fonds <list>',
      say(
        '可收割其中控制档案的全宗，以逗号分隔',
        'the fonds whose controlled records it may harvest, with commas between',
      ),
    )
    .action(async (name: string, options: { fonds: string }) => {
      const { splitFonds } = await import('../../agencies/agencies.js');
      const { addPartner } = await import('../../publish/partners.js');
      const fonds = splitFonds(options.fonds);
      const token = await context.withGateway(({ db }) => addPartner(db, { name, fonds }, actor));
      context.result({ name, fonds, token }, () => [
        text(
          `合作馆 ${name} 的令牌（只显示这一次）：`,
          `The token of partner ${name}, shown only this once:`,
        ),
        token,
      ]);
    });

  command
    .command('list')
    .description(say('列出合作馆', 'List the partners'))
    .action(async () => {
      const { listPartners } = await import('../../publish/partners.js');
      const partners = await context.withGateway(({ db }) => listPartners(db));
      context.result(partners, () =>
        partners.length === 0
          ? [text('尚未登记任何合作馆。', 'No partner is registered.')]
          : partners.map(({ name, fonds }) =>
              text(`${name}  全宗：${fonds.join('、')}`, `${name}  fonds: ${fonds.join(', ')}`),
            ),
      );
    });

  command
    .command('remove <name>')
    .description(say('移除合作馆；其令牌立即失效', 'Remove a partner; its token stops working at once'))
    .action(async (name: string) => {
      const { removePartner } = await import('../../publish/partners.js');
      await context.withGateway(({ db }) => removePartner(db, name, actor));
      context.result({ name, removed: true }, () => [
        text(`已移除合作馆 ${name}。`, `Removed partner ${name}.`),
      ]);
    });
};

export default define;
