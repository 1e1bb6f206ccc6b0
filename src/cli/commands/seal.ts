import { readFile } from 'node:fs/promises';
import { text } from '../../common/text.js';
import { replaceSeal, SEAL_PASSPHRASE, sealCertificates } from '../../home/seal.js';
import { writeLog } from '../../store/log.js';
import { summarise } from '../../trust/certificate.js';
import type { DefineCommand } from '../command.js';

const define: DefineCommand = (command, context, say) => {
  command.description(say('查看或更换档案馆签章', "List or change the archive's seal"));

  command
    .command('list', { isDefault: true })
    .description(say('列出现用和历次签章', 'List the present seal and the earlier ones'))
    .action(async () => {
      const seals = (await context.withGateway(({ paths }) => sealCertificates(paths))).map(
        (seal, index) => ({
          ...summarise(seal),
          current: index === 0,
        }),
      );
      context.result(seals, () =>
        seals.map(({ fingerprint, name, algorithm, notAfter, current }) => {
          const state = current
            ? say(`现用，有效期至 ${notAfter.slice(0, 10)}`, `in use, valid until ${notAfter.slice(0, 10)}`)
            : say('已更换', 'replaced');
          return `${fingerprint}  ${name}  ${algorithm}  ${state}`;
        }),
      );
    });

  command
    .command('replace')
    .description(
      say('更换签章；此前封装的包仍可验证', 'Change the seal; packages sealed before still verify'),
    )
    .requiredOption(
      '--key <file>',
      say(
        `私钥：PEM 或 PKCS#12；口令取自 ${SEAL_PASSPHRASE}`,
        `the key, as PEM or PKCS#12; its passphrase is read from ${SEAL_PASSPHRASE}`,
      ),
    )
    .option(
      '--cert <file>',
      say('证书及其证书链（PKCS#12 可省略）', 'the certificate and its chain (a PKCS#12 file has its own)'),
    )
    .action(async (options: { key: string; cert?: string }) => {
      const key = await readFile(options.key);
      const cert = options.cert === undefined ? undefined : await readFile(options.cert);
      const seal = await context.withGateway(async ({ paths, db }) => {
        const certificate = await replaceSeal(paths, { key, cert, passphrase: context.env[SEAL_PASSPHRASE] });
        await writeLog(db, {
          actor: context.actor,
          action: 'seal.replaced',
          subject: certificate.fingerprint,
        });
        return certificate;
      });
      context.result(summarise(seal), () => [
        text(`签章已更换：${seal.fingerprint}`, `The seal is now ${seal.fingerprint}`),
      ]);
    });
};

export default define;
