import { X509Certificate } from 'node:crypto';
import { certificatesOf } from '../../../agencies/certificates.js';
import { html, type Html } from '../../../common/html.js';
import { filled, requireUpload, typed } from '../form.js';
import { clerks, type Answer, type Page } from '../route.js';
import { inWorker } from '../turns.js';
import { fileInput, input, submit } from '../view/fields.js';
import { card, copyable, notice } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';
import { checkRequestIn, encodingField, mostCheckedBytes, profileField } from './catalogue-fields.js';
import { planPackage } from './tasks.js';

/** The agency's certificates that a browser can sign under, each with the public key by which to know it. */
async function signingCertificates({ gateway, account }: SignedVisit): Promise<object[]> {
  const now = new Date();
  return (await certificatesOf(gateway.db, account.agency ?? ''))
    .filter(({ certificate, retired }) => !retired && ['rsa', 'ecdsa'].includes(certificate.algorithm))
    .sort((a, b) => Number(b.certificate.notAfter > now) - Number(a.certificate.notAfter > now))
    .map(({ certificate, intermediates }) => ({
      spki: new X509Certificate(certificate.der).publicKey
        .export({ type: 'spki', format: 'der' })
        .toString('base64'),
      chain: [certificate, ...intermediates].map(({ der }) => der.toString('base64')),
    }));
}

/** Where the page's script says how far it has got. */
function progressPanel({ say }: SignedVisit): Html {
  return html`<div class="progress" hidden>
      <p role="status"></p>
      <progress aria-label="${say('进度', 'Progress')}"></progress>
    </div>
    <div class="notice bad" role="alert" tabindex="-1" hidden></div>`;
}

function packCard(visit: SignedVisit): Html {
  const { say, gateway } = visit;
  return card(
    say('由目录和文件夹打包', 'From a catalogue and a folder'),
    html`<form id="pack">
      ${input(visit, { name: 'title', label: say('移交名称', 'Title of the transfer'), hint: say('如：2024年度照片档案', 'Such as: Photographs of 2024'), required: true })}
      ${profileField(visit)}
      ${fileInput(visit, { name: 'catalogue', label: say('目录文件', 'Catalogue'), most: mostCheckedBytes(gateway.settings), required: true })}
      ${fileInput(visit, { name: 'folder', label: say('档案文件所在的文件夹', 'The folder that holds the files'), hint: say('只移交纸质档案的目录时，可以不选。', 'A catalogue of paper records needs none.'), folder: true })}
      ${fileInput(visit, { name: 'key', label: say('本单位的私钥（PEM）', "The agency's private key (PEM)"), hint: say('签名在您的浏览器里完成，私钥不会离开这台电脑。', 'Your browser does the signing. The key never leaves this computer.'), required: true })}
      <details>
        <summary>${say('更多选项', 'More options')}</summary>
        ${input(visit, { name: 'transfer', label: say('本单位的移交编号', "The agency's own id for it"), hint: say('不填则自动生成。', 'Left empty, one is made up.') })}
        ${input(visit, { name: 'description', label: say('内容描述', 'Description'), hint: say('会印在登记表上。', 'It is printed on the register.') })}
        ${input(visit, { name: 'correction', label: say('更正理由', 'Reason for a correction'), hint: say('只在更正已移交的档案时填写。', 'Only when it corrects records that were already transferred.') })}
        ${encodingField(visit)}
      </details>
      ${submit(say('签名并提交', 'Sign and send'))} ${progressPanel(visit)}
    </form>`,
  );
}

function uploadCard(visit: SignedVisit): Html {
  const { say, gateway } = visit;
  const field = {
    name: 'package',
    label: say('移交包（zip）或签名的封装包（EEP）', 'The package (zip), or a signed EEP'),
    hint: say(
      '连接中断后会自动续传；页面关闭了，再选同一个文件即可接着传。',
      'A broken upload resumes by itself. If the page was closed, choose the same file to go on.',
    ),
    most: gateway.settings.limits.packageBytes,
    required: true,
  };
  return card(
    say('上传已打好的移交包', 'Upload a finished package'),
    html`<form id="upload">
      ${fileInput(visit, field)} ${submit(say('上传', 'Upload'))} ${progressPanel(visit)}
    </form>`,
  );
}

function commandCard(visit: SignedVisit): Html {
  const { say, gateway, account } = visit;
  const command = [
    say(
      'archive-gateway pack 文件夹 --catalogue 目录.xlsx',
      'archive-gateway pack FOLDER --catalogue catalogue.xlsx',
    ),
    `--profile ${say('方案', 'PROFILE')} --agency ${account.agency ?? ''} --archive ${gateway.settings.archive.code}`,
    say('--key 私钥.pem --cert 证书.pem --out 移交包.zip', '--key key.pem --cert cert.pem --out package.zip'),
  ].join(' ');
  return card(
    say('用命令打包', 'Packing with the command'),
    html`<p>
      ${say('使用 SM2、加密的或 PKCS#12 密钥，或数据量很大时，请在存放文件夹的位置运行此命令（它随表单自动填写），再上传得到的移交包：', 'For an SM2, encrypted or PKCS#12 key, or a very large transfer, run this where the folder lies, then upload the package that it writes. It is filled in from the form:')}
    </p>`,
    copyable(visit, command),
  );
}

async function sendPage(visit: SignedVisit): Promise<Page> {
  const { gateway, account, say, href, csrf, lang } = visit;
  const setup = {
    ...{ root: href(''), csrf: csrf(), lang, agency: account.agency, archive: gateway.settings.archive.code },
    certificates: await signingCertificates(visit),
  };
  return {
    title: say('提交移交', 'Send a transfer'),
    scripts: ['tus.js', 'send.js'],
    body: html`<noscript
        >${notice('warn', say('上传需要浏览器启用 JavaScript。', 'Uploading needs JavaScript.'))}</noscript
      >
      <div class="columns" data-setup="${JSON.stringify(setup)}">
        <div>${packCard(visit)}</div>
        <div>${uploadCard(visit)} ${commandCard(visit)}</div>
      </div>`,
  };
}

/** Answers the page's script, before it reads a single content file. */
async function plan(visit: SignedVisit): Promise<Answer> {
  const { form, res } = visit;
  const request = checkRequestIn(visit);
  // A correction's codes are held already, so they are left for the transfer's own checks.
  const agency = filled(form, 'correction') === undefined ? request.agency : undefined;
  res.json(
    await inWorker(visit, planPackage, {
      ...request,
      agency,
      listing: requireUpload(form, 'listing').file,
      path: typed(form, 'path'),
    }),
  );
  return 'sent';
}

export const sendRoutes = [
  clerks.get('/send', sendPage),
  clerks.post('/send/plan', plan, { uploads: mostCheckedBytes }),
];
