import { Option } from 'commander';
import { replaceFile } from '../../common/files.js';
import { text } from '../../common/text.js';
import { EXPORT_FORMATS, STRUCTURES } from '../../publish/exports/formats.js';
import type { DefineCommand } from '../command.js';

interface Options {
  format: string;
  out: string;
  query?: string;
  fonds?: string;
  category?: string;
  year?: string;
  retention?: string;
  structure?: string;
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say('导出一个全宗或一次检索的开放目录', 'Export the open catalogue of a fonds or of a search'),
    )
    .addOption(
      new Option('--format <format>', say('格式', 'the format'))
        .choices(Object.keys(EXPORT_FORMATS))
        .makeOptionMandatory(),
    )
    .requiredOption('--out <file>', say('要写入的文件', 'the file to write'))
    .option('--fonds <code>', say('只要这个全宗', 'only this fonds'))
    .option('--query <words>', say('只要含这些词的记录', 'only records with these words'))
    .option('--category <code>', say('只要这个门类', 'only this category'))
    .option('--year <year>', say('只要这个年度', 'only this year'))
    .option('--retention <period>', say('只要这个保管期限', 'only this retention period'))
    .addOption(
      new Option(
        '--structure <table>',
        say('只要属于这种 DBF 表结构的记录', 'only the records that belong in this DBF structure'),
      ).choices(STRUCTURES),
    )
    .action(async ({ format, out, query, fonds, category, year, retention, structure }: Options) => {
      const { exportCatalogue } = await import('../../publish/exports/catalogue.js');
      const { PUBLIC } = await import('../../publish/audience.js');
      const { writeLog } = await import('../../store/log.js');
      const records = { text: query, fonds, category, year, retention };
      context.progress(text('正在导出', 'Exporting'));
      const count = await context.withGateway((gateway) =>
        exportCatalogue(gateway, { format, records, structure }, PUBLIC, async (file) => {
          await replaceFile(out, file.body);
          const detail = JSON.stringify({ ...records, structure, count: file.count });
          await writeLog(gateway.db, {
            actor: context.actor,
            action: 'catalogue.exported',
            subject: format,
            detail,
          });
          return file.count;
        }),
      );
      context.result({ format, file: out, records: count }, () => [
        count === 0
          ? text(
              `没有符合条件的开放记录；${out} 是一份空目录。`,
              `No open record matches; ${out} is an empty catalogue.`,
            )
          : text(
              `已将 ${count} 条开放记录写入 ${out}`,
              `Wrote ${count} open record${count === 1 ? '' : 's'} to ${out}`,
            ),
      ]);
    });
};

export default define;
