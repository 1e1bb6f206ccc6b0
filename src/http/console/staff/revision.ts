import { html, type Html } from '../../../common/html.js';
import type { Amendment } from '../../../preservation/next-version.js';
import type { RevisionResult } from '../../../preservation/revise.js';
import { filled } from '../form.js';
import type { Page } from '../route.js';
import { inWorker } from '../turns.js';
import { input } from '../view/fields.js';
import { firstFindings } from '../view/findings.js';
import { card, count, link, table } from '../view/widgets.js';
import { accessBadge } from '../view/words.js';
import type { SignedVisit } from '../visit.js';
import { reviseChosen, type Chosen } from './tasks.js';

// What every form that revises records shares.

export type Outcome = Omit<RevisionResult, 'id'>;

const RECORDS_LISTED = 100;

export function reasonField(visit: SignedVisit): Html {
  const { say, account } = visit;
  const hint = say(
    `理由和您的姓名（${account.fullName}）将永久写入档案的历史。`,
    `It goes into the history for good, with your name (${account.fullName}).`,
  );
  return input(visit, { name: 'reason', label: say('理由', 'Reason'), hint, required: true });
}

export function runRevision(visit: SignedVisit, chosen: Chosen, amendment: Amendment): Promise<Outcome> {
  const { form, account, actor } = visit;
  return inWorker(visit, reviseChosen, {
    chosen,
    amendment,
    actor,
    by: account.fullName,
    reason: filled(form, 'reason') ?? '',
  });
}

export function outcomePage(visit: SignedVisit, { status, findings, records }: Outcome): Page {
  const { say, href, lang } = visit;
  const [done, size] = [status === 'accepted', count(records.length)];
  const rows = records
    .slice(0, RECORDS_LISTED)
    .map((record) => [
      link(href('/holdings/record', { code: record.code }), record.code),
      record.version,
      accessBadge(record, lang),
    ]);
  const heading =
    records.length > RECORDS_LISTED
      ? say(`前 ${RECORDS_LISTED} 件`, `The first ${RECORDS_LISTED}`)
      : say('档案', 'Records');
  return {
    title: say('修订结果', 'Revision'),
    status: done ? 200 : 422,
    up: { path: '/holdings', label: say('馆藏', 'Holdings') },
    body: html`<section class="verdict ${done ? 'good' : 'bad'}">
        <h2>
          ${done ? say(`已为 ${size} 件档案封装新版本`, `New versions sealed: ${size}`) : say('未作任何修改', 'Nothing was changed')}
        </h2>
        <p>
          ${done ? say('以前的版本仍然保存。', 'The earlier versions are kept.') : say('请改正下面的错误后再试。', 'Fix the errors below, and try again.')}
        </p>
      </section>
      ${firstFindings(visit, findings)}
      ${done && card(heading, table([say('档号', 'Archival code'), say('版本', 'Version'), say('开放状态', 'Access')], rows))}`,
  };
}
