import { mkdir, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Option } from 'commander';
import { errorCode, GatewayError } from '../../common/errors.js';
import { text } from '../../common/text.js';
import type { KeyAlgorithm } from '../../trust/algorithms.js';
import { readCertificates } from '../../trust/certificate.js';
import { generateIdentity } from '../../trust/keygen.js';
import type { DefineCommand } from '../command.js';

async function writeNew(file: string, body: string, mode: number): Promise<void> {
  try {
    await writeFile(file, body, { flag: 'wx', mode, flush: true });
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    throw new GatewayError(
      'conflict',
      `${file} 已存在，不会被覆盖。请用 --out 另选一个目录。`,
      `${file} already exists, and is never overwritten. Choose another folder with --out.`,
    );
  }
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say('为没有 CA 证书的单位生成密钥和证书', 'Make a key and certificate for an agency with no CA'),
    )
    .requiredOption('--name <name>', say('单位名称，写入证书', "the agency's name, for the certificate"))
    .requiredOption(
      '--out <folder>',
      say('存放 key.pem 和 cert.pem 的目录', 'the folder for key.pem and cert.pem'),
    )
    .addOption(
      new Option('--algorithm <algorithm>', say('密钥算法', "the key's algorithm"))
        .choices(['rsa', 'ecdsa', 'sm2'])
        .default('rsa'),
    )
    .action(async (options: { name: string; out: string; algorithm: KeyAlgorithm }) => {
      const { keyPem, certPem } = await generateIdentity(options);
      const [key, cert] = [resolve(options.out, 'key.pem'), resolve(options.out, 'cert.pem')];
      await mkdir(options.out, { recursive: true });
      await writeNew(key, keyPem, 0o600);
      try {
        await writeNew(cert, certPem, 0o644);
      } catch (error) {
        await rm(key);
        throw error;
      }
      const fingerprint = readCertificates(certPem)[0]?.fingerprint ?? '';
      context.result({ key, cert, fingerprint }, () => [
        text(
          `私钥：${key}（请妥善保管，不要交给任何人）`,
          `Key: ${key} (keep it safe, and give it to nobody)`,
        ),
        text(
          `证书：${cert}（请交给档案馆登记）`,
          `Certificate: ${cert} (send it to the archive to be registered)`,
        ),
        text(`SHA-256 指纹：${fingerprint}`, `SHA-256 fingerprint: ${fingerprint}`),
      ]);
    });
};

export default define;
