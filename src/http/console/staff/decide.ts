import { GatewayError } from '../../../common/errors.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { text, type Text } from '../../../common/text.js';
import { DECISIONS, type Amendment } from '../../../preservation/next-version.js';
import { search } from '../../../publish/search/search.js';
import { filled, requireUpload, typed } from '../form.js';
import { staff, type Page } from '../route.js';
import { fileInput, hidden, postForm, select, submit, type Choice } from '../view/fields.js';
import { card, count } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';
import { holdingsPage, holdingsParameters, holdingsSearch, localCount } from './holdings.js';
import { outcomePage, reasonField, runRevision } from './revision.js';
import type { Chosen } from './tasks.js';

// Opening, closing and the other decisions on many records: choose them, then say what and why.

const TABLE_BYTES = 64 * 1024 ** 2;
const DECISION_NAMES: Readonly<Record<keyof typeof DECISIONS, Text>> = {
  open: text('开放：列入开放目录，任何人可见', 'Open: list in the open catalogue, for anyone'),
  close: text('控制：不再向公众提供', 'Close: no longer for the public'),
  declassify: text('解密：标为已解密', 'Declassify: mark as declassified'),
  withdraw: text('撤出目录：不向任何外部提供，档案仍然保存', 'Withdraw: offer to nobody outside, but keep'),
  restore: text('撤销撤出', 'Undo a withdrawal'),
};

function decisionField(visit: SignedVisit, none: string, required: boolean): Html {
  const choices = Object.entries(DECISION_NAMES).map(([name, words]): Choice => [name, words[visit.lang]]);
  return select(visit, { name: 'decision', label: visit.say('决定', 'Decision'), required }, [
    ['', none],
    ...choices,
  ]);
}

function decisionIn({ form }: SignedVisit): Amendment | undefined {
  return Object.entries(DECISIONS).find(([name]) => name === filled(form, 'decision'))?.[1];
}

const nothingChosen = (): GatewayError =>
  new GatewayError(
    'usage',
    '请先勾选档案，或缩小检索范围。',
    'Select some records first, or narrow the search.',
  );

/** What the confirming form says and carries of the records, and how many they are. */
async function choiceIn(visit: SignedVisit): Promise<{ size: number; fields: HtmlChild }> {
  const { gateway, form, say } = visit;
  if (typed(form, 'scope') !== 'all') {
    const codes = form.fields.getAll('code');
    const items = codes.map((code) => html`<li>${code}${hidden({ code })}</li>`);
    return {
      size: codes.length,
      fields: html`<ul class="codes">
        ${items}
      </ul>`,
    };
  }
  const size =
    localCount(await search(gateway, { ...holdingsSearch(visit), limit: 0 }, { kind: 'staff' })) ?? 0;
  const conditions = Object.values(holdingsParameters(visit)).filter(Boolean).join(' · ');
  const words = conditions
    ? say(`检索条件：${conditions}`, `Every match of: ${conditions}`)
    : say('全部馆藏。', 'All the holdings.');
  return {
    size,
    fields: html`<p>${words}</p>
      ${hidden({ scope: 'all', expected: size })}`,
  };
}

async function confirmPage(visit: SignedVisit): Promise<Page> {
  const { say } = visit;
  const { size, fields } = await choiceIn(visit);
  if (size === 0) throw nothingChosen();
  const form = [
    fields,
    decisionField(visit, say('请选择', 'Choose one'), true),
    reasonField(visit),
    submit(say('确认并封装新版本', 'Confirm, and seal new versions')),
  ];
  return {
    title: say('开放鉴定', 'Open or close records'),
    up: { path: '/holdings', label: say('馆藏', 'Holdings') },
    body: card(
      say(`${count(size)} 件档案`, `Records: ${count(size)}`),
      postForm(visit, '/holdings/decide', form, { query: holdingsParameters(visit) }),
    ),
  };
}

async function decide(visit: SignedVisit): Promise<Page> {
  const { form } = visit;
  const amendment = decisionIn(visit);
  if (!amendment) throw new GatewayError('usage', '请选择一项决定。', 'Choose a decision.');
  const chosen: Chosen =
    typed(form, 'scope') === 'all'
      ? { search: holdingsSearch(visit), expected: Number(typed(form, 'expected')) }
      : { records: form.fields.getAll('code').map((code) => ({ code })) };
  return outcomePage(visit, await runRevision(visit, chosen, amendment));
}

function tablePage(visit: SignedVisit): Page {
  const { say } = visit;
  const hint = say(
    'XLSX、CSV 或 DBF，须有“档号”列。其他列以元素名为标题，填了的单元格即为新值。',
    'XLSX, CSV or DBF, with a 档号 column. Any other column names an element, and a filled cell is its new value.',
  );
  const fields = [
    fileInput(visit, { name: 'table', label: say('表格', 'Table'), hint, most: TABLE_BYTES, required: true }),
    decisionField(visit, say('无：只按表格中的值修改', "None: only the table's own values"), false),
    reasonField(visit),
    submit(say('封装新版本', 'Seal new versions')),
  ];
  return {
    title: say('按表格批量修订', 'Revise many from a table'),
    lead: say('只要有一行出错，就不作任何修改。', 'If one row is wrong, nothing is changed.'),
    up: { path: '/holdings', label: say('馆藏', 'Holdings') },
    body: html`<div class="card">${postForm(visit, '/holdings/table', fields, { files: true })}</div>`,
  };
}

async function reviseFromTable(visit: SignedVisit): Promise<Page> {
  const chosen = { table: requireUpload(visit.form, 'table') };
  return outcomePage(visit, await runRevision(visit, chosen, decisionIn(visit) ?? { changes: new Map() }));
}

export const decideRoutes = [
  staff.post('/holdings/choose', confirmPage, { again: holdingsPage }),
  staff.post('/holdings/decide', decide, { again: confirmPage }),
  staff.get('/holdings/table', tablePage),
  staff.post('/holdings/table', reviseFromTable, { again: tablePage, uploads: () => TABLE_BYTES }),
];
