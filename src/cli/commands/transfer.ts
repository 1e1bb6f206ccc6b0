import { findAgency } from '../../agencies/agencies.js';
import { replaceFile } from '../../common/files.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { approveTransfer, retryTransfer, returnTransfer } from '../../intake/queue/review.js';
import { currentReport } from '../../intake/report/current.js';
import { registerPage, reportPage } from '../../intake/report/printable.js';
import { STATUSES } from '../../intake/report/words.js';
import {
  listTransfers,
  requireReceipt,
  requireTransfer,
  type TransferFilter,
} from '../../store/transfers.js';
import type { DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';
import { printReport } from '../print-report.js';

const define: DefineCommand = (command, context, say) => {
  const { lang, actor } = context;
  command.description(say('查看和处理移交', 'List, show and decide transfers'));

  const act = (id: string, work: (gateway: Gateway) => Promise<void>): Promise<void> =>
    context.withGateway(async (gateway) => {
      await work(gateway);
      const { status } = await requireTransfer(gateway.db, id);
      context.result({ id, status }, () => [
        text(`${id}：${STATUSES[status].zh}`, `${id}: ${STATUSES[status].en}`),
      ]);
    });

  command
    .command('list')
    .description(say('列出移交，最新的在前', 'List transfers, newest first'))
    .option('--agency <code>', say('只看此单位', 'only this agency'))
    .option('--status <status>', say('只看此状态', 'only this status'))
    .option('--limit <n>', say('最多显示的条数', 'how many'), wholeNumber(1, 100_000), 100)
    .action(async (filter: TransferFilter) => {
      const transfers = await context.withGateway(({ db }) => listTransfers(db, filter));
      context.result(transfers, () =>
        transfers.map(({ id, received, agency, status, title, uploadName }) =>
          [id, received, agency ?? '-', STATUSES[status][lang], title ?? uploadName].join('  '),
        ),
      );
    });

  command
    .command('show <id>')
    .description(say('显示一次移交的报告', "Show a transfer's report"))
    .option('--html <file>', say('写出可打印的四性检测报告', 'write the four-property report, to print'))
    .option('--register <file>', say('写出可打印的移交与接收登记表', 'write the transfer register, to print'))
    .option('--receipt <file>', say('写出回执', 'write the receipt'))
    .action((id: string, files: { html?: string; register?: string; receipt?: string }) =>
      context.withGateway(async ({ db, settings }) => {
        const row = await requireTransfer(db, id);
        const report = await currentReport(db, row, 'staff');
        const parties = { archive: settings.archive, agency: await findAgency(db, row.agency ?? '') };
        if (files.html !== undefined) await replaceFile(files.html, reportPage(report, parties, lang));
        if (files.register !== undefined)
          await replaceFile(files.register, registerPage(report, parties, lang));
        if (files.receipt !== undefined) await replaceFile(files.receipt, await requireReceipt(db, row));
        printReport(context, report);
      }),
    );

  command
    .command('accept <id>')
    .description(
      say(
        '同意接收待审核的移交；由 serve 封装',
        'Accept a transfer that waits for review; "serve" then seals it',
      ),
    )
    .action((id: string) => act(id, (gateway) => approveTransfer(gateway, id, actor)));

  command
    .command('return <id>')
    .description(
      say('退回待审核或一直出错的移交', 'Return a transfer that waits for review, or keeps failing'),
    )
    .requiredOption('--reason <text>', say('告知移交单位的理由', 'the reason, for the agency'))
    .action((id: string, { reason }: { reason: string }) =>
      act(id, (gateway) => returnTransfer(gateway, id, reason, actor)),
    );

  command
    .command('retry <id>')
    .description(say('让 serve 立即重试出错的移交', 'Have "serve" try a failed transfer again now'))
    .action((id: string) => act(id, (gateway) => retryTransfer(gateway, id, actor)));
};

export default define;
