import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { text, type Text } from '../../../common/text.js';
import { explain } from '../../../verify/explain.js';
import type { SignatureReport, Verification } from '../../../verify/verification.js';
import { requireUpload } from '../form.js';
import { staff, type Page } from '../route.js';
import { inWorker } from '../turns.js';
import { fileInput, postForm, submit } from '../view/fields.js';
import { firstFindings } from '../view/findings.js';
import { badge, card, count, facts, linkButton, time, twoLines } from '../view/widgets.js';
import type { Visit } from '../visit.js';
import { verifyUpload } from './tasks.js';

const FILES_LISTED = 200;
const SIGNERS: Readonly<Record<SignatureReport['role'], Text>> = {
  seal: text('档案馆签章', "The archive's seal"),
  agency: text('移交单位的签名', "The agency's signature"),
  document: text('签名', 'Signature'),
  eep: text('电子签名', 'Signature'),
  'eep-lock': text('锁定签名', 'Lock signature'),
  'eep-earlier': text('原封装包的签名', "An earlier layer's signature"),
};

function verifyPage(visit: Visit): Page {
  const { say, gateway } = visit;
  const fields = [
    fileInput(visit, {
      name: 'file',
      label: say('要核验的文件', 'The file to verify'),
      hint: say(
        '把文件拖到框内，或点击选择。文件核验后即删除。',
        'Drop it on the box, or choose it. It is deleted once it has been verified.',
      ),
      most: gateway.settings.limits.packageBytes,
      required: true,
    }),
    html`<details>
      <summary>${say('来自别的档案馆或单位？', 'From another archive or agency?')}</summary>
      ${fileInput(visit, {
        name: 'trusted',
        label: say('这一次另外信任的证书', 'A further certificate to trust, this once'),
        hint: say('只用您从可靠途径取得的证书。', 'Use only one that reached you by a way that you trust.'),
      })}
    </details>`,
    submit(say('开始核验', 'Verify it')),
  ];
  return {
    title: say('核验', 'Verify'),
    lead: say(
      '信息包、回执、封装包（EEP）或带签名的 XML 是否完好，由谁在何时签名。',
      'Whether a package, a receipt, an EEP or signed XML is intact, and who signed it when.',
    ),
    body: html`<div class="card drop">${postForm(visit, '/verify', fields, { files: true })}</div>`,
  };
}

function signatureCard({ say, lang }: Visit, signature: SignatureReport): Html {
  const { role, outcome, trusted, certificate, chain, claimedTime, timestamp, algorithm, weak, revocation } =
    signature;
  const state = {
    valid: badge('good', say('完好', 'Intact')),
    invalid: badge('bad', say('验证不通过', 'Does not verify')),
    'cannot-be-verified': badge('warn', say('无法验证', 'Cannot be verified')),
  }[outcome];
  const links = chain.map(
    ({ name, notBefore, notAfter }) =>
      html`<li>${twoLines(name, [time(notBefore, 'day'), ' – ', time(notAfter, 'day')])}</li>`,
  );
  return card(
    SIGNERS[role][lang],
    facts([
      [
        say('结果', 'Result'),
        [
          state,
          ' ',
          trusted ? badge('good', say('可信', 'Trusted')) : badge('warn', say('不可信', 'Not trusted')),
        ],
      ],
      [say('签名者', 'Signer'), certificate?.name ?? say('不明', 'Unknown')],
      [say('自述时间', 'Claimed time'), time(claimedTime)],
      [
        say('时间戳', 'Timestamp'),
        timestamp?.trusted && twoLines(time(timestamp.time), timestamp.authority?.name),
      ],
      [
        say('算法', 'Algorithm'),
        algorithm && [algorithm, ' ', weak && badge('warn', say('已不安全', 'Weak'))],
      ],
      [
        say('证书链', 'Chain'),
        links.length > 0 &&
          html`<ol class="plain">
            ${links}
          </ol>`,
      ],
      [say('吊销', 'Revocation'), revocation === 'revoked' && badge('bad', say('已吊销', 'Revoked'))],
      [say('指纹', 'Fingerprint'), certificate && html`<code>${certificate.fingerprint}</code>`],
    ]),
  );
}

function differingCard({ say }: Visit, { subject }: Verification): HtmlChild {
  const differing = subject.kind === 'package' ? subject.files.differing : [];
  return (
    differing.length > 0 &&
    card(
      say(
        `与签名不符的文件（${count(differing.length)}）`,
        `Files that differ from what was signed (${count(differing.length)})`,
      ),
      html`<ul class="findings">
        ${differing.slice(0, FILES_LISTED).map((path) => html`<li class="bad">${path}</li>`)}
      </ul>`,
    )
  );
}

async function verify(visit: Visit): Promise<Page> {
  const { form, say, href, lang } = visit;
  const verification = await inWorker(visit, verifyUpload, {
    upload: requireUpload(form, 'file'),
    trusted: form.files.get('trusted'),
  });
  const { intact, trusted, name, signatures, findings } = verification;
  const lines = explain(verification).map((line) => line[lang]);
  const [tone, verdict] = !intact
    ? ['bad', say('不能证明完好', 'Not shown to be intact')]
    : trusted
      ? ['good', say('完好，且签名可信', 'Intact and trusted')]
      : ['warn', say('完好，但签名不可信', 'Intact, but not trusted')];
  const note = lines
    .slice(1)
    .map((line) => html`<p class="${line.startsWith('  ') && 'indented'}">${line.trim()}</p>`);
  return {
    title: name,
    up: { path: '/verify', label: say('核验', 'Verify') },
    body: html`<section class="verdict ${tone}">
        <h2>${verdict}</h2>
        <p>${lines[0]}</p>
        <p class="actions">${linkButton(href('/verify'), say('核验另一个文件', 'Verify another file'))}</p>
      </section>
      <div class="sides">
        <div>
          ${differingCard(visit, verification)} ${firstFindings(visit, findings)}
          ${note.length > 0 && card(say('核验说明（可写入备考）', 'In words, for a file note'), html`<div class="note">${note}</div>`)}
        </div>
        <div>${signatures.map((signature) => signatureCard(visit, signature))}</div>
      </div>`,
  };
}

export const verifyRoutes = [
  staff.get('/verify', verifyPage),
  staff.post('/verify', verify, { again: verifyPage, uploads: ({ limits }) => limits.packageBytes }),
];
