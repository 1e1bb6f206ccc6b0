import { resolve } from 'node:path';
import { Option } from 'commander';
import { GatewayError } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import { formatBytes } from '../../common/present.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import type { Export } from '../../preservation/export/export.js';
import type { RecordExport } from '../../preservation/export/record.js';
import type { Context, DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';

interface Options {
  transfer?: string;
  version?: number;
  format: 'package' | 'eep';
  out: string;
  evidence: boolean;
}

const NAMES_OTHER_FILES = text(
  '包内附有移交单位签名的 package.xml，其中列有同批移交的其他文件的名称，可能涉及不开放的档案。如需略去，请加 --no-evidence。',
  "It holds the agency's signed package.xml, which names the transfer's other files, and those may be closed records'. To leave it out, add --no-evidence.",
);

async function prepare(
  gateway: Gateway,
  code: string | undefined,
  { transfer, version, format, evidence }: Options,
  actor: string,
): Promise<Export & Partial<RecordExport>> {
  if (code !== undefined && transfer === undefined) {
    const { exportRecord } = await import('../../preservation/export/record.js');
    return exportRecord(gateway, { code, version, format, evidence, actor });
  }
  if (code === undefined && transfer !== undefined) {
    const { exportTransfer } = await import('../../preservation/export/transfer.js');
    return exportTransfer(gateway, { id: transfer, actor });
  }
  throw new GatewayError(
    'usage',
    '请给出档号或 --transfer，二者取其一。',
    'Give either an archival code or --transfer.',
  );
}

async function save(exported: Export, file: string, { progress }: Context): Promise<number> {
  let size = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of exported.stream()) {
      progress(text('正在导出', 'Exporting'), (size += chunk.length), exported.size);
      yield chunk;
    }
  }
  await replaceFile(file, counted());
  return size;
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('导出一件档案，或还原一次移交', 'Hand out a record, or a whole transfer as it was sent'))
    .argument('[code]')
    .addOption(
      new Option('--transfer <id>', say('网关给这次移交的编号', "the gateway's id for a transfer")).conflicts(
        ['version', 'evidence'],
      ),
    )
    .option('--version <n>', say('导出较早的版本', 'export an earlier version'), wholeNumber(1))
    .addOption(
      new Option(
        '--format <format>',
        say('签名的包，或 DA/T 48 封装包', 'a signed package, or a DA/T 48 EEP'),
      )
        .choices(['package', 'eep'])
        .default('package'),
    )
    .requiredOption('--out <file>', say('输出文件', 'the file to write'))
    .option(
      '--no-evidence',
      say(
        '不附移交单位的 package.xml（其中列有同批其他文件的名称）',
        "leave out the agency's package.xml, which names the transfer's other files",
      ),
    )
    .action((wanted: string | undefined, options: Options) =>
      context.withGateway(async (gateway) => {
        const { transfer, format } = options;
        if (transfer !== undefined && format === 'eep') {
          throw new GatewayError(
            'usage',
            '移交只能按原样导出；--format eep 用于单件档案。',
            'A transfer is exported as it was sent; --format eep is for one record.',
          );
        }
        const { assertIndexCurrent } = await import('../../preservation/recover.js');
        await assertIndexCurrent(gateway);
        const exported = await prepare(gateway, wanted, options, context.actor);
        const file = resolve(options.out);
        const size = await save(exported, file, context);
        const { code, version, evidence } = exported;
        const note = evidence ? NAMES_OTHER_FILES[context.lang] : undefined;
        context.result({ file, size, transfer, code, version, format, evidence, note }, () => [
          text(`已写入 ${file}（${formatBytes(size)}）`, `Wrote ${file} (${formatBytes(size)})`),
          ...(note ? [note] : []),
        ]);
      }),
    );
};

export default define;
