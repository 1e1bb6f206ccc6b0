import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { Option } from 'commander';
import { FORMAT_IDS } from '../../capture/formats.js';
import { DIGEST_ALGORITHMS, type DigestAlgorithm } from '../../common/digest.js';
import { GatewayError } from '../../common/errors.js';
import { newId } from '../../common/ids.js';
import { text } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import type { TransferHeader } from '../../envelope/manifest.js';
import { pack } from '../../intake/pack.js';
import { loadSigner } from '../../trust/signer.js';
import { illegalCharacter } from '../../xml/write.js';
import type { DefineCommand } from '../command.js';
import { examineWithoutHome, requireProfile } from '../examination.js';
import { collect, receiptPathOf } from '../options.js';
import { printReport } from '../print-report.js';

const PASSPHRASE = 'ARCHIVE_GATEWAY_KEY_PASSPHRASE';

interface Options extends Partial<Pick<TransferHeader, 'id' | 'title' | 'description' | 'correction'>> {
  catalogue?: string[];
  profile?: string[];
  other?: string[];
  encoding?: string;
  agency: string;
  archive: string;
  key: string;
  cert?: string;
  out: string;
  digest?: DigestAlgorithm;
}

function headerOf(folder: string, options: Options): Omit<TransferHeader, 'recordCount'> {
  const {
    agency,
    archive,
    id = `${agency}-${newId()}`,
    title = basename(resolve(folder)),
    description,
    correction,
  } = options;
  const header = { id, agency, archive, title, description, correction };
  for (const [name, value] of Object.entries(header)) {
    if (value !== undefined && (value.trim() === '' || illegalCharacter(value) !== undefined)) {
      throw new GatewayError(
        'usage',
        `--${name} 不能为空，也不能含控制字符。`,
        `--${name} may not be empty or hold a control character.`,
      );
    }
  }
  return { ...header, created: timestamp() };
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('检查一个文件夹，签名并打成移交包', 'Check, list, sign and zip a folder'))
    .argument('<dir>')
    .option(
      '--catalogue <file>',
      say(
        '目录文件，可多次给出；不给出时取文件夹中的封装包（EEP）',
        "a catalogue; may be repeated. Without one, the folder's EEPs are taken",
      ),
      collect,
    )
    .option(
      '--profile <id>',
      say('元数据方案：一个通用，或每个目录一个', 'the profile: one for all, or one for each catalogue'),
      collect,
    )
    .requiredOption('--agency <code>', say('移交单位代码', "the agency's code"))
    .requiredOption('--archive <code>', say('接收档案馆代码', "the receiving archive's code"))
    .requiredOption(
      '--key <file>',
      say(
        `私钥：PEM 或 PKCS#12；口令取自 ${PASSPHRASE}`,
        `the key, as PEM or PKCS#12; its passphrase is read from ${PASSPHRASE}`,
      ),
    )
    .option(
      '--cert <file>',
      say('证书及其证书链（PKCS#12 可省略）', 'the certificate and its chain (a PKCS#12 file has its own)'),
    )
    .requiredOption('--out <file>', say('要写出的移交包', 'the package to write'))
    .option(
      '--id <id>',
      say('本单位的移交编号（默认自动生成）', "the agency's own id for the transfer (default: a new one)"),
    )
    .option(
      '--title <text>',
      say('移交名称（默认为文件夹名）', "the transfer's title (default: the folder's name)"),
    )
    .option('--description <text>', say('内容描述，用于登记表', 'a description, for the register'))
    .option(
      '--correction <reason>',
      say('更正本单位已移交的档案，并说明理由', 'correct records already transferred, for this reason'),
    )
    .option(
      '--other <file>',
      say('不属于任何档案的说明文件，可多次给出', 'a file that belongs to no record; may be repeated'),
      collect,
    )
    .option(
      '--encoding <name>',
      say('目录的编码，仅 Big5 需要指定', "the catalogues' encoding; only Big5 needs it"),
    )
    .addOption(
      new Option(
        '--digest <name>',
        say(
          '摘要算法（默认 sha256，SM2 密钥为 sm3）',
          'the digest (default: sha256, or sm3 with an SM2 key)',
        ),
      ).choices(DIGEST_ALGORITHMS),
    )
    .action(async (folder: string, options: Options) => {
      const { catalogue = [], profile = [], other: others, encoding, key, cert, out } = options;
      if (profile.length > 1 && profile.length !== catalogue.length) {
        throw new GatewayError(
          'usage',
          '请给出一个 --profile，或为每个 --catalogue 各给出一个。',
          'Give one --profile, or one for each --catalogue.',
        );
      }
      const transfer = headerOf(folder, options);
      const signer = await loadSigner({
        key: await readFile(key),
        cert: cert && (await readFile(cert)),
        passphrase: context.env[PASSPHRASE],
      });
      // What an archive may choose to allow is left for it to judge.
      const report = await examineWithoutHome(
        context,
        { classified: 'warning', acceptedFormats: FORMAT_IDS },
        (examination) => {
          const catalogues = catalogue.map((file, index) => ({
            file,
            encoding,
            profile: requireProfile(examination.policy.profiles, profile[index] ?? profile[0]).id,
          }));
          const leaveOut = [key, cert ?? key, out, `${out}.upload`, receiptPathOf(out)];
          const algorithm = options.digest ?? (signer.algorithm === 'sm2' ? 'sm3' : 'sha256');
          return pack(
            { folder, catalogues, others, leaveOut, transfer, signer, algorithm, out },
            examination,
          );
        },
      );
      if (report.status !== 'accepted') {
        printReport(context, report, {}, [text('未生成移交包。', 'No package was written.')]);
        return;
      }
      printReport(context, report, { package: out }, [
        text(`移交包已写入 ${out}。下一步：submit。`, `Wrote ${out}. Next: "submit".`),
      ]);
    });
};

export default define;
