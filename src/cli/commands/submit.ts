import { basename } from 'node:path';
import { remoteAt } from '../../client/api.js';
import { submit } from '../../client/submit.js';
import { GatewayError } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import { text } from '../../common/text.js';
import type { DefineCommand } from '../command.js';
import { receiptPathOf } from '../options.js';
import { printReport } from '../print-report.js';

const TOKEN = 'ARCHIVE_GATEWAY_TOKEN';

/** A package may lie on a disc that cannot be written to; its receipt then goes in the current folder. */
async function save(receipt: string, file: string, named: string | undefined): Promise<string> {
  const path = named ?? receiptPathOf(file);
  try {
    await replaceFile(path, receipt);
    return path;
  } catch (error) {
    if (named !== undefined) throw error;
    return save(receipt, file, basename(path));
  }
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say('上传移交包，等待结果并保存回执', 'Upload a package, wait for the result and save the receipt'),
    )
    .argument('<file>')
    .requiredOption('--url <url>', say('网关的地址', "the gateway's address"))
    .option('--token <token>', say(`本单位的令牌（或用 ${TOKEN}）`, `the agency's token (or set ${TOKEN})`))
    .option(
      '--receipt <file>',
      say('回执的保存位置（默认在移交包旁）', 'where to save the receipt (default: beside the package)'),
    )
    .action(async (file: string, options: { url: string; token?: string; receipt?: string }) => {
      const token = options.token ?? context.env[TOKEN];
      if (token === undefined)
        throw new GatewayError(
          'usage',
          `请给出 --token，或设置 ${TOKEN}。`,
          `Give --token, or set ${TOKEN}.`,
        );
      const { report, receipt } = await submit(
        remoteAt(options.url, token, context.lang),
        file,
        context.progress,
      );
      if (receipt === undefined) {
        printReport(context, report);
        return;
      }
      const path = await save(receipt, file, options.receipt);
      printReport(context, report, { receipt: path }, [
        text(`回执已保存到 ${path}`, `The receipt is saved as ${path}`),
      ]);
    });
};

export default define;
