import { GatewayError } from '../../../common/errors.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { text } from '../../../common/text.js';
import type { Element } from '../../../profiles/profile.js';
import { pickVersion, versionsOf, type HeldVersion } from '../../../store/records.js';
import { typed } from '../form.js';
import { staff, type Answer, type Page } from '../route.js';
import { hidden, input, postForm, submit, textArea } from '../view/fields.js';
import { firstFindings } from '../view/findings.js';
import { card } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';
import { outcomePage, reasonField, runRevision } from './revision.js';

interface Editable {
  readonly element: Element;
  /** The field's name, and its text as the form first shows it. */
  readonly name: string;
  readonly value: string;
}

const NOT_CHANGED = text('未作任何修改：请改正下面的错误。', 'Nothing was changed: fix the errors below.');

/** A browser sends every line break as CR LF. */
const tidy = (value: string): string => value.replace(/\r\n?/g, '\n').trim();

/** The version that the form was filled in from, which need not be the latest by now. */
async function versionIn({ gateway, query, form }: SignedVisit): Promise<HeldVersion> {
  const { all, current } = await versionsOf(gateway.db, query('code') ?? '');
  return form.fields.has('version') ? pickVersion(all, Number(typed(form, 'version'))) : current;
}

/** The elements that a person gives. Whether a change to one is allowed is for the revision to say. */
function editables({ gateway }: SignedVisit, { record }: HeldVersion): Editable[] {
  const elements = (gateway.profiles.get(record.profile)?.elements ?? []).filter(
    ({ automatic, type, group, level = record.level, roles }) =>
      !automatic &&
      type !== 'container' &&
      group === undefined &&
      level === record.level &&
      !roles.includes('code') &&
      !roles.includes('level'),
  );
  return elements.map((element) => {
    const values = record.values.filter((each) => each.element === element.id);
    return {
      element,
      name: `element-${element.id}`,
      value: tidy(values.map(({ written, value }) => written ?? value).join('\n')),
    };
  });
}

function elementField(visit: SignedVisit, { element, name, value }: Editable): Html {
  const { say, lang } = visit;
  const label = html`${lang === 'zh' ? element.name : element.nameEn} <span class="id">${element.id}</span>`;
  if (element.repeatable)
    return textArea(visit, { name, label, value, hint: say('每行一个值。', 'One value a line.') });
  const isLong = value.includes('\n') || value.length > 60;
  return isLong
    ? textArea(visit, { name, label, value })
    : input(visit, { name, label, value, suggestions: element.values });
}

async function revisePage(visit: SignedVisit, faults?: HtmlChild): Promise<Page> {
  const { say, refusal } = visit;
  const held = await versionIn(visit);
  const { code } = held.record;
  const all = editables(visit, held);
  const grid = (some: Editable[]): Html =>
    html`<div class="grid">${some.map((each) => elementField(visit, each))}</div>`;
  const fields = [
    hidden({ version: held.version }),
    grid(all.filter(({ value }) => value !== '')),
    html`<details ${refusal && html`open`}>
      <summary>${say('尚未著录的元素', 'Elements that have no value')}</summary>
      ${grid(all.filter(({ value }) => value === ''))}
    </details>`,
    reasonField(visit),
    submit(say('封装新版本', 'Seal a new version')),
  ];
  return {
    title: say('修改著录', 'Revise the description'),
    up: { path: `/holdings/record?code=${encodeURIComponent(code)}`, label: code },
    body: html`${faults}
    ${card(say(`在第 ${held.version} 版的基础上修改`, `Changes to version ${held.version}`), postForm(visit, '/holdings/revise', fields, { query: { code } }))}`,
  };
}

async function reviseRecord(visit: SignedVisit): Promise<Answer> {
  const { form, href } = visit;
  const held = await versionIn(visit);
  const { code } = held.record;
  const changes = new Map<string, string[]>();
  for (const { element, name, value } of editables(visit, held)) {
    const given = tidy(form.fields.get(name) ?? value);
    if (given !== value)
      changes.set(
        element.id,
        (element.repeatable ? given.split('\n') : [given]).filter((each) => each.trim() !== ''),
      );
  }
  if (changes.size === 0) throw new GatewayError('usage', '没有改动任何元素。', 'No element was changed.');
  const outcome = await runRevision(
    visit,
    { records: [{ code, expectedVersion: held.version }] },
    { changes },
  );
  if (outcome.status === 'accepted') {
    return outcome.findings.length > 0
      ? outcomePage(visit, outcome)
      : { redirect: href('/holdings/record', { code, done: 'saved' }) };
  }
  return {
    ...(await revisePage({ ...visit, refusal: NOT_CHANGED }, firstFindings(visit, outcome.findings))),
    status: 422,
    refusal: NOT_CHANGED,
  };
}

export const reviseRoutes = [
  staff.get('/holdings/revise', revisePage),
  staff.post('/holdings/revise', reviseRecord, { again: revisePage }),
];
