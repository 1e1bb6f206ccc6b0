import { readFile } from 'node:fs/promises';
import {
  addAgency,
  listAgencies,
  replaceToken,
  requireAgency,
  splitFonds,
  updateAgency,
} from '../../agencies/agencies.js';
import { addCertificate, certificatesOf, retireCertificate } from '../../agencies/certificates.js';
import { text, type Text } from '../../common/text.js';
import { signerFaults } from '../../trust/certificate-faults.js';
import { summarise, type Certificate } from '../../trust/certificate.js';
import type { DefineCommand } from '../command.js';

function tokenLines(code: string, token: string): (Text | string)[] {
  return [
    text(`单位 ${code} 的令牌（只显示这一次）：`, `The token of agency ${code}, shown only this once:`),
    token,
  ];
}

/** A renewal may be registered before it is valid, so a certificate that intake would refuse now is not refused here. */
function warningsAbout(certificate: Certificate): Text[] {
  return signerFaults(certificate, new Date()).map(({ text: { zh, en } }) =>
    text(
      `[提醒] 现在用此证书签名的移交会被退回。${zh}`,
      `[warning] A transfer signed with this certificate now would be rejected. ${en}`,
    ),
  );
}

const define: DefineCommand = (command, context, say) => {
  const { actor } = context;
  const fondsHelp = say(
    '只允许移交这些全宗，以逗号分隔',
    'the only fonds that it may transfer, with commas between',
  );
  command.description(say('管理移交单位', 'Manage the agencies that transfer records'));

  command
    .command('add <code>')
    .description(say('登记单位，并显示其令牌', 'Register an agency, and print its token'))
    .requiredOption('--name <name>', say('单位名称', "the agency's name"))
    .requiredOption('--cert <file>', say('单位的签名证书', 'the certificate that it signs with'))
    .option('--fonds <list>', fondsHelp, splitFonds)
    .action(
      async (code: string, { name, cert, fonds = [] }: { name: string; cert: string; fonds?: string[] }) => {
        const agency = { code, name, fonds, certificate: await readFile(cert) };
        const { token, registered } = await context.withGateway(async ({ db }) => ({
          token: await addAgency(db, agency, actor),
          registered: await certificatesOf(db, code),
        }));
        const warnings = registered.flatMap(({ certificate }) => warningsAbout(certificate));
        context.result({ code, name, fonds, token, warnings }, () => [
          ...warnings,
          ...tokenLines(code, token),
        ]);
      },
    );

  command
    .command('list')
    .description(say('列出单位及其证书', 'List the agencies and their certificates'))
    .action(async () => {
      const agencies = await context.withGateway(async ({ db }) =>
        Promise.all(
          (await listAgencies(db)).map(async (agency) => ({
            ...agency,
            certificates: (await certificatesOf(db, agency.code)).map(({ certificate, added, retired }) => ({
              ...summarise(certificate),
              added,
              retired,
            })),
          })),
        ),
      );
      context.result(agencies, () =>
        agencies.length === 0
          ? [text('尚未登记任何单位。', 'No agency is registered.')]
          : agencies.flatMap(({ code, name, fonds, certificates }) => [
              text(
                `${code}  ${name}  全宗：${fonds.join('、') || '不限'}`,
                `${code}  ${name}  fonds: ${fonds.join(', ') || 'any'}`,
              ),
              ...certificates.map(({ fingerprint, name: holder, notAfter, retired }) => {
                const state = retired
                  ? say(`已于 ${retired.slice(0, 10)} 停用`, `retired ${retired.slice(0, 10)}`)
                  : say(`有效期至 ${notAfter.slice(0, 10)}`, `valid until ${notAfter.slice(0, 10)}`);
                return `    ${fingerprint.slice(0, 16)}  ${holder}  ${state}`;
              }),
            ]),
      );
    });

  command
    .command('update <code>')
    .description(say('修改单位的名称或全宗', "Change an agency's name or fonds"))
    .option('--name <name>', say('单位名称', "the agency's name"))
    .option('--fonds <list>', fondsHelp, splitFonds)
    .action(async (code: string, changes: { name?: string; fonds?: string[] }) => {
      const agency = await context.withGateway(({ db }) => updateAgency(db, code, changes, actor));
      context.result(agency, () => [text(`已修改单位 ${code}。`, `Changed agency ${code}.`)]);
    });

  command
    .command('add-cert <code>')
    .description(say('为单位再登记一张证书', 'Register a further certificate for an agency'))
    .requiredOption('--cert <file>', say('证书文件', 'the certificate'))
    .action(async (code: string, { cert }: { cert: string }) => {
      const file = await readFile(cert);
      const added = await context.withGateway(async ({ db }) =>
        addCertificate(db, (await requireAgency(db, code)).code, file, actor),
      );
      const warnings = warningsAbout(added);
      context.result({ ...summarise(added), warnings }, () => [
        ...warnings,
        text(`已登记证书 ${added.fingerprint}`, `Registered the certificate ${added.fingerprint}`),
      ]);
    });

  command
    .command('retire-cert <code> <fingerprint>')
    .description(
      say(
        '停用一张证书；此前接收的档案不受影响',
        'Retire a certificate; what was accepted before stays good',
      ),
    )
    .action(async (code: string, fingerprint: string) => {
      const retired = await context.withGateway(({ db }) => retireCertificate(db, code, fingerprint, actor));
      context.result(summarise(retired), () => [
        text(`已停用证书 ${retired.fingerprint}`, `Retired the certificate ${retired.fingerprint}`),
      ]);
    });

  command
    .command('new-token <code>')
    .description(
      say('更换令牌；旧令牌立即失效', "Replace an agency's token; the old one stops working at once"),
    )
    .action(async (code: string) => {
      const token = await context.withGateway(({ db }) => replaceToken(db, code, actor));
      context.result({ code, token }, () => tokenLines(code, token));
    });
};

export default define;
