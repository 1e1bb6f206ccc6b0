import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { sendDownload, XLSX } from '../download.js';
import { clerks, type Answer, type Page } from '../route.js';
import { findingsCard, loadReport, propertiesCard } from '../transfers/report.js';
import { inWorker } from '../turns.js';
import { fileInput, postForm, submit } from '../view/fields.js';
import { badge, card, count, link, linkButton, table, time, twoLines } from '../view/widgets.js';
import { noSuchPage, type SignedVisit } from '../visit.js';
import { checkRequestIn, encodingField, mostCheckedBytes, profileField } from './catalogue-fields.js';
import { listDryRuns, readMarked, requireDryRun } from './dry-runs.js';
import { checkUpload } from './tasks.js';

function templatesCard({ gateway, say, href, lang }: SignedVisit): Html {
  const items = gateway.profiles
    .list()
    .map(({ id, name }) => html`<li>${twoLines(link(href(`/templates/${id}.xlsx`), name[lang]), id)}</li>`);
  return card(
    say('1. 下载模板', '1. Download a template'),
    html`<p>
        ${say('每件档案填一行。技术参数由系统从文件中读取，无需填写。也可以沿用现有的表格或 DBF。', 'Fill in one row for each record. Technical values are read from the files. A spreadsheet or DBF that you already have will do as well.')}
      </p>
      <ul class="plain">
        ${items}
      </ul>`,
  );
}

async function recentCard({ gateway, account, say, href }: SignedVisit): Promise<HtmlChild> {
  const rows = (await listDryRuns(gateway.db, account.name)).map(({ id, name, checked, passed }) => [
    link(href(`/checks/${id}`), name),
    time(checked),
    passed ? badge('good', say('通过', 'Passed')) : badge('bad', say('有错误', 'Errors')),
  ]);
  return (
    rows.length > 0 &&
    card(
      say('最近的预检', 'Recent checks'),
      table([say('文件', 'File'), say('时间', 'Time'), say('结果', 'Result')], rows),
    )
  );
}

async function checkPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say } = visit;
  const catalogue = {
    name: 'catalogue',
    label: say('目录文件', 'Catalogue'),
    hint: say(
      'XLSX、XLS、CSV、DBF 或 XML。预检不是移交；结果保留一天。',
      'XLSX, XLS, CSV, DBF or XML. A check is not a transfer; its result is kept for a day.',
    ),
    most: mostCheckedBytes(gateway.settings),
    required: true,
  };
  const fields = [
    profileField(visit),
    encodingField(visit),
    fileInput(visit, catalogue),
    submit(say('开始预检', 'Check it')),
  ];
  return {
    title: say('模板与预检', 'Template and check'),
    lead: say(
      '先把目录改对，再连同文件一起提交。',
      'Get the catalogue right first, then send it with its files.',
    ),
    body: html`<div class="columns">
        ${templatesCard(visit)}
        ${card(say('2. 预检目录', '2. Check the catalogue'), postForm(visit, '/checks', fields, { files: true }))}
      </div>
      ${await recentCard(visit)}`,
  };
}

async function resultPage(visit: SignedVisit): Promise<Page> {
  const { gateway, account, say, href, param } = visit;
  const { id, name, passed, hasMarked } = await requireDryRun(gateway.db, account.name, param('id'));
  const view = await loadReport(visit, { dryRun: id }, id);
  const [records, errors] = [
    count(view.recordCount),
    count(view.checks.reduce((sum, check) => sum + check.errors, 0)),
  ];
  const words = passed
    ? say(
        `共 ${records} 条记录，没有错误。文件本身要在提交后才检测。`,
        `Records: ${records}, and no errors. The files themselves are examined once they are sent.`,
      )
    : say(
        `共 ${records} 条记录，有 ${errors} 处错误需要改正。`,
        `Records: ${records}. Errors to fix: ${errors}.`,
      );
  const findings = findingsCard(visit, view, `/checks/${id}`);
  return {
    title: name,
    up: { path: '/checks', label: say('模板与预检', 'Template and check') },
    body: html`<section class="verdict ${passed ? 'good' : 'bad'}">
        <h2>${passed ? say('预检通过', 'The check passed') : say('预检未通过', 'The check found errors')}</h2>
        <p>${words}</p>
        <p class="actions">
          ${passed && linkButton(href('/send'), say('去提交', 'Go on to send it'), 'primary')}
          ${hasMarked && linkButton(href(`/checks/${id}/marked.xlsx`), say('下载标注后的目录', 'Download the marked spreadsheet'), passed ? '' : 'primary')}
          ${linkButton(href('/checks'), say('再次预检', 'Check again'))}
        </p>
      </section>
      ${
        findings
          ? html`<div class="sides">
              <div>${findings}</div>
              <div>${propertiesCard(visit, view)}</div>
            </div>`
          : propertiesCard(visit, view)
      }`,
  };
}

async function check(visit: SignedVisit): Promise<Answer> {
  return { redirect: visit.href(`/checks/${await inWorker(visit, checkUpload, checkRequestIn(visit))}`) };
}

async function sendMarked(visit: SignedVisit): Promise<Answer> {
  const { gateway, account, say, param } = visit;
  const run = await requireDryRun(gateway.db, account.name, param('id'));
  const marked = await readMarked(gateway.db, run);
  if (!marked) throw noSuchPage();
  const name = `${run.name.replace(/\.\w+$/, '')}-${say('标注', 'marked')}.xlsx`;
  return sendDownload(visit, { name, mediaType: XLSX, size: marked.length, stream: () => [marked] });
}

async function sendTemplate(visit: SignedVisit): Promise<Answer> {
  const { gateway, param, lang } = visit;
  const profile = gateway.profiles.get(param('profile'));
  if (!profile) throw noSuchPage();
  const { writeTemplate } = await import('../../../catalogue/write/template.js');
  return sendDownload(visit, {
    name: `${profile.id}.xlsx`,
    mediaType: XLSX,
    stream: () => writeTemplate(profile, lang),
  });
}

export const checkRoutes = [
  clerks.get('/templates/:profile.xlsx', sendTemplate),
  clerks.get('/checks', checkPage),
  clerks.post('/checks', check, { again: checkPage, uploads: mostCheckedBytes }),
  clerks.get('/checks/:id', resultPage),
  clerks.get('/checks/:id/marked.xlsx', sendMarked),
];
