import { basename } from 'node:path';
import { openFile, withSource } from '../../common/bytes.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { findingLine, presentFinding } from '../../common/present.js';
import { text } from '../../common/text.js';
import { isHome } from '../../home/paths.js';
import { readTrustFile } from '../../trust/authorities.js';
import { readCertificates } from '../../trust/certificate.js';
import { readCrls } from '../../trust/crl.js';
import { explain } from '../../verify/explain.js';
import { addTrust, type Trust } from '../../verify/trust.js';
import { verifyAnything, type VerifyOptions } from '../../verify/verify.js';
import type { Context, DefineCommand } from '../command.js';
import { collect } from '../options.js';

const FINDINGS_SHOWN = 50;
const CHECKING = text('正在核对文件', 'Checking the files');

async function readEach<T>(files: readonly string[] | undefined, read: (bytes: Buffer) => T[]): Promise<T[]> {
  return (await Promise.all((files ?? []).map((file) => readTrustFile(file, read)))).flat();
}

async function fromHome(context: Context): Promise<(Trust & Pick<VerifyOptions, 'limits'>) | undefined> {
  if (!isHome(context.home)) return undefined;
  const { gatewayTrust } = await import('../../home/trust.js');
  return context.withGateway(async (gateway) => ({
    ...(await gatewayTrust(gateway)),
    limits: gateway.settings.limits,
  }));
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say(
        '离线核验信息包、回执、EEP 或带签名的 XML',
        'Verify a package, a receipt, an EEP or signed XML, offline',
      ),
    )
    .argument('<file>', say('要核验的文件', 'the file to verify'))
    .option(
      '--trust <cert>',
      say(
        '信任此证书：签名者的或认证机构的（可重复）',
        "trust this certificate, a signer's or a CA's (repeatable)",
      ),
      collect,
    )
    .option(
      '--crl <file>',
      say('查询此吊销列表（可重复）', 'consult this revocation list (repeatable)'),
      collect,
    )
    .action(async (file: string, options: { trust?: string[]; crl?: string[] }) => {
      const certificates = await readEach(options.trust, readCertificates);
      const crls = await readEach(options.crl, readCrls);
      const home = await fromHome(context);
      const verification = await withSource(openFile(file), (source) =>
        verifyAnything(source, {
          ...addTrust(home, certificates, crls),
          name: basename(file),
          limits: home?.limits ?? DEFAULT_LIMITS,
          onProgress: (done, total) => context.progress(CHECKING, done, total),
        }),
      );
      const { intact, trusted, findings } = verification;
      const { lang } = context;
      if (!intact || !trusted) context.markBad();
      const explanation = explain(verification).map((line) => line[lang]);
      const presented = findings.map((finding) => presentFinding(finding, lang));
      const more = findings.length - FINDINGS_SHOWN;
      context.result({ ...verification, findings: presented, explanation }, () => [
        ...explanation,
        ...(findings.length > 0 ? [''] : []),
        ...findings.slice(0, FINDINGS_SHOWN).map((finding) => findingLine(finding, lang)),
        ...(more > 0 ? [text(`……另有 ${more} 项，见 --json`, `… and ${more} more; --json lists them`)] : []),
        ...(findings.some(({ code }) => code === 'certificate.untrusted')
          ? [
              text(
                '如已取得可靠的证书，请用 --trust 指定。',
                'Name a certificate that you trust with --trust.',
              ),
            ]
          : []),
      ]);
    });
};

export default define;
