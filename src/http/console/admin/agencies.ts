import { readFile } from 'node:fs/promises';
import {
  addAgency,
  listAgencies,
  replaceToken,
  requireAgency,
  splitFonds,
  updateAgency,
  type Agency,
} from '../../../agencies/agencies.js';
import {
  addCertificate,
  certificatesOf,
  retireCertificate,
  type AgencyCertificate,
} from '../../../agencies/certificates.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { timestamp } from '../../../common/time.js';
import { filled, requireUpload, typed } from '../form.js';
import { admins, type Answer, type Page, type Route } from '../route.js';
import { fileInput, hidden, input, postForm, submit } from '../view/fields.js';
import { secretPage } from '../view/secret.js';
import { badge, card, empty, link, table, time, twoLines } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';

const CERTIFICATE_BYTES = 1024 ** 2;
const uploads = (): number => CERTIFICATE_BYTES;
const pathOf = (code: string): string => `/agencies/${encodeURIComponent(code)}`;
const agencyIn = ({ gateway, param }: SignedVisit): Promise<Agency> =>
  requireAgency(gateway.db, param('code'));
const certificateIn = ({ form }: SignedVisit): Promise<Buffer> =>
  readFile(requireUpload(form, 'certificate').file);

function detailsIn({ form }: SignedVisit): Pick<Agency, 'name' | 'fonds'> {
  return { name: typed(form, 'name'), fonds: splitFonds(typed(form, 'fonds')) };
}

function detailFields(visit: SignedVisit, agency?: Agency): Html[] {
  const { say } = visit;
  const hint = say(
    '只允许移交这些全宗，以逗号分隔；不填则不限。',
    'The only ones that it may transfer, with commas between. Left empty, any.',
  );
  return [
    input(visit, { name: 'name', label: say('单位名称', 'Name'), value: agency?.name, required: true }),
    input(visit, { name: 'fonds', label: say('全宗号', 'Fonds'), value: agency?.fonds.join(', '), hint }),
  ];
}

function certificateField(visit: SignedVisit): Html {
  const { say } = visit;
  const hint = say(
    'PEM 或 DER。请通过可靠途径取得，并与单位核对指纹。',
    'PEM or DER. Get it by a way that you trust, and compare its fingerprint with the agency.',
  );
  return fileInput(visit, {
    name: 'certificate',
    label: say('签名证书', 'Signing certificate'),
    hint,
    most: CERTIFICATE_BYTES,
    required: true,
  });
}

async function listPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say, href } = visit;
  const rows = (await listAgencies(gateway.db)).map(({ code, name, fonds, created }) => [
    twoLines(link(href(pathOf(code)), name), code),
    fonds.join(', ') || say('不限', 'Any'),
    time(created, 'day'),
  ]);
  const fields = [
    input(visit, {
      name: 'code',
      label: say('单位代码', 'Code'),
      hint: say('如 X034；登记后不能更改。', 'Such as X034. It cannot be changed later.'),
      required: true,
    }),
    detailFields(visit),
    certificateField(visit),
    submit(say('登记', 'Register')),
  ];
  return {
    title: say('移交单位', 'Agencies'),
    body: html`<div class="sides">
      <div>
        ${rows.length === 0 ? empty(say('尚未登记任何单位。', 'No agency is registered.')) : table([say('单位', 'Agency'), say('全宗', 'Fonds'), say('登记日期', 'Registered')], rows)}
      </div>
      <div>
        ${card(say('登记新单位', 'Register an agency'), postForm(visit, '/agencies', fields, { files: true }))}
      </div>
    </div>`,
  };
}

function certificateItem(
  visit: SignedVisit,
  code: string,
  { certificate, retired }: AgencyCertificate,
): HtmlChild {
  const { say } = visit;
  const { name, algorithm, notBefore, notAfter, fingerprint } = certificate;
  const state = retired
    ? badge('quiet', say('已停用', 'Retired'))
    : notAfter < new Date()
      ? badge('bad', say('已过期', 'Expired'))
      : badge('good', say('在用', 'In use'));
  const validity = [
    algorithm.toUpperCase(),
    ' · ',
    time(timestamp(notBefore), 'day'),
    ' – ',
    time(timestamp(notAfter), 'day'),
  ];
  return html`<li>
    ${twoLines([name, ' ', state], validity)}<code class="minor">${fingerprint}</code>
    ${!retired && postForm(visit, `${pathOf(code)}/retire`, [hidden({ fingerprint }), submit(say('停用此证书', 'Retire it'), 'danger')])}
  </li>`;
}

async function agencyPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say, href } = visit;
  const agency = await agencyIn(visit);
  const [{ code, name }, path] = [agency, pathOf(agency.code)];
  const certificates = (await certificatesOf(gateway.db, code)).map((each) =>
    certificateItem(visit, code, each),
  );
  const tokenWords = say(
    '供单位的系统和 submit 命令使用。更换后旧令牌立即失效。',
    "For the agency's systems and for the submit command. The old one stops working at once.",
  );
  return {
    title: name,
    lead: html`${code} · ${link(href('/transfers', { agency: code }), say('该单位的移交', 'Its transfers'))} ·
    ${link(href('/accounts', { agency: code }), say('为其档案员开设账号', 'Open an account for its clerk'))}`,
    up: { path: '/agencies', label: say('移交单位', 'Agencies') },
    body: html`<div class="sides">
      <div>
        ${card(
          say('证书', 'Certificates'),
          html`<ul class="plain">
              ${certificates}
            </ul>
            <hr />`,
          postForm(
            visit,
            `${path}/certificate`,
            [certificateField(visit), submit(say('添加证书', 'Add the certificate'), '')],
            { files: true },
          ),
        )}
      </div>
      <div>
        ${card(say('名称与全宗', 'Name and fonds'), postForm(visit, path, [detailFields(visit, agency), submit(say('保存', 'Save'))]))}
        ${card(say('API 令牌', 'API token'), html`<p>${tokenWords}</p>`, postForm(visit, `${path}/token`, submit(say('更换令牌', 'Replace the token'), 'danger')))}
      </div>
    </div>`,
  };
}

function tokenPage(visit: SignedVisit, code: string, secret: string): Page {
  const { say } = visit;
  return secretPage(visit, {
    title: say(`单位 ${code} 的令牌`, `The token of agency ${code}`),
    words: say(
      '供单位的系统和 submit 命令使用。只用网页的档案员不需要令牌，为其开设账号即可。',
      "For the agency's systems and for the submit command. A clerk who uses only these pages needs an account instead.",
    ),
    up: { path: pathOf(code), label: code },
    secret,
  });
}

async function register(visit: SignedVisit): Promise<Page> {
  const { gateway, form, actor } = visit;
  const agency = {
    code: filled(form, 'code') ?? '',
    ...detailsIn(visit),
    certificate: await certificateIn(visit),
  };
  return tokenPage(visit, agency.code, await addAgency(gateway.db, agency, actor));
}

async function newToken(visit: SignedVisit): Promise<Page> {
  const { code } = await agencyIn(visit);
  return tokenPage(visit, code, await replaceToken(visit.gateway.db, code, visit.actor));
}

function change(
  verb: string,
  act: (visit: SignedVisit, code: string) => Promise<unknown>,
  options = {},
): Route {
  const handle = async (visit: SignedVisit): Promise<Answer> => {
    const { code } = await agencyIn(visit);
    await act(visit, code);
    return { redirect: visit.href(pathOf(code), { done: 'saved' }) };
  };
  return admins.post(`/agencies/:code${verb}`, handle, { again: agencyPage, ...options });
}

export const agencyRoutes = [
  admins.get('/agencies', listPage),
  admins.post('/agencies', register, { again: listPage, uploads }),
  admins.get('/agencies/:code', agencyPage),
  admins.post('/agencies/:code/token', newToken),
  change('', (visit, code) => updateAgency(visit.gateway.db, code, detailsIn(visit), visit.actor)),
  change(
    '/certificate',
    async (visit, code) => addCertificate(visit.gateway.db, code, await certificateIn(visit), visit.actor),
    { uploads },
  ),
  change('/retire', ({ gateway, form, actor }, code) =>
    retireCertificate(gateway.db, code, typed(form, 'fingerprint'), actor),
  ),
];
