import { setTimeout as sleep } from 'node:timers/promises';
import { html, type HtmlChild } from '../../../common/html.js';
import type { SourceSettings } from '../../../harvest/source-settings.js';
import { addSource, listSources, type Source } from '../../../harvest/sources.js';
import { filled } from '../form.js';
import { admins, type Answer, type Page } from '../route.js';
import { inWorker, takeTurns } from '../turns.js';
import { checkbox, input, postForm, secretInput, submit } from '../view/fields.js';
import { removalForm } from '../view/removal.js';
import { badge, card, count, empty, facts, link, table, time, twoLines } from '../view/widgets.js';
import { noSuchPage, type SignedVisit } from '../visit.js';
import { alterSource, dropSource, harvestNow } from './tasks.js';

/** A harvest may take hours. The page waits only long enough to show the result of a short one. */
const WAIT_MS = 5000;
const oneHarvest = takeTurns(1, 20);
const pathOf = (name: string): string => `/sources/${encodeURIComponent(name)}`;

async function sourceIn({ gateway, param }: SignedVisit): Promise<Source> {
  const source = (await listSources(gateway.db)).find(({ name }) => name === param('name'));
  if (!source) throw noSuchPage();
  return source;
}

function settingsIn({ form }: SignedVisit): SourceSettings & { url: string } {
  const hours = filled(form, 'everyHours');
  return {
    url: filled(form, 'url') ?? '',
    set: filled(form, 'set') ?? null,
    token: form.fields.has('dropToken') ? null : filled(form, 'token'),
    republish: form.fields.has('republish'),
    everyHours: hours === undefined ? null : Number(hours.normalize('NFKC')),
  };
}

function settingFields(visit: SignedVisit, source?: Source): HtmlChild {
  const { say } = visit;
  const tokenHint = source?.hasToken
    ? say('已有令牌；不填则保持不变。', 'It has one. Leave this empty to keep it.')
    : say(
        '对方发给本馆的令牌（可不填）。凭令牌收割的记录只供馆员查阅。',
        'Optional. What is harvested with a token is for staff only.',
      );
  return [
    input(visit, {
      name: 'url',
      label: say('OAI-PMH 地址', 'OAI-PMH address'),
      value: source?.url,
      required: true,
    }),
    input(visit, {
      name: 'set',
      label: say('集合', 'Set'),
      value: source?.set,
      hint: say('如 fonds:X034；不填则收割全部。', 'Such as fonds:X034. Left empty, everything.'),
    }),
    input(visit, {
      name: 'everyHours',
      label: say('间隔（小时）', 'Interval in hours'),
      value: source?.everyHours?.toString(),
      hint: say('不填则只在手动要求时收割。', 'Left empty, only on request.'),
    }),
    secretInput({ name: 'token', label: say('令牌', 'Token'), hint: tokenHint }, 'new-password'),
    source?.hasToken &&
      checkbox(visit, { name: 'dropToken', label: say('不再使用令牌', 'Stop using a token') }),
    checkbox(
      visit,
      { name: 'republish', label: say('通过本馆的 OAI-PMH 再发布', "Republish over this archive's OAI-PMH") },
      source?.republish,
    ),
  ];
}

function lastRun({ say }: SignedVisit, { last }: Source): HtmlChild {
  if (!last) return say('尚未收割', 'Never');
  const state = {
    complete: badge('good', say('完成', 'Complete')),
    stopped: badge('warn', say('中途暂停', 'Stopped')),
    failed: badge('bad', say('失败', 'Failed')),
  }[last.status];
  return twoLines(state, time(last.ended));
}

async function listPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say, href } = visit;
  const rows = (await listSources(gateway.db)).map((source) => [
    twoLines(link(href(pathOf(source.name)), source.name), source.url),
    count(source.records),
    lastRun(visit, source),
  ]);
  const fields = [
    input(visit, { name: 'name', label: say('名称', 'Name'), required: true }),
    settingFields(visit),
    submit(say('添加来源', 'Add the source')),
  ];
  return {
    title: say('收割来源', 'Harvest sources'),
    lead: say(
      '其他档案馆的目录，收割后可与本馆目录一并检索。',
      "Other archives' catalogues, to be searched beside this one.",
    ),
    body: html`<div class="sides">
      <div>
        ${rows.length === 0 ? empty(say('尚无收割来源。', 'There are no sources.')) : table([say('来源', 'Source'), say('记录数', 'Records'), say('上次收割', 'Last run')], rows)}
      </div>
      <div>${card(say('新来源', 'A new source'), postForm(visit, '/sources', fields))}</div>
    </div>`,
  };
}

async function sourcePage(visit: SignedVisit): Promise<Page> {
  const { say, href, lang } = visit;
  const source = await sourceIn(visit);
  const [{ name, records, last, due }, path] = [source, pathOf(source.name)];
  const problems = last?.problems.map(
    ({ identifier, messages }) => html`<div>${twoLines(messages[lang], identifier)}</div>`,
  );
  const state = facts([
    [say('记录数', 'Records'), link(href('/holdings', { source: name }), count(records))],
    [say('上次收割', 'Last run'), lastRun(visit, source)],
    [
      say('变动', 'Changes'),
      last &&
        say(
          `新增 ${last.added}，更新 ${last.updated}，删除 ${last.deleted}，跳过 ${last.skipped}`,
          `${last.added} added, ${last.updated} updated, ${last.deleted} deleted, ${last.skipped} skipped`,
        ),
    ],
    [say('原因', 'Why'), last?.failure?.[lang]],
    [say('有问题的记录', 'Faulty records'), problems?.length ? problems : undefined],
    [say('下次收割', 'Next run'), time(due)],
  ]);
  const warning = html`<p class="hint">
    ${say('更改地址或集合、增减令牌，会清除已收割的记录。', 'Another address or set, or a token given or taken away, removes the records held.')}
  </p>`;
  return {
    title: name,
    up: { path: '/sources', label: say('收割来源', 'Harvest sources') },
    body: html`<div class="columns">
      ${card(
        say('状态', 'State'),
        state,
        postForm(visit, `${path}/harvest`, submit(say('立即收割', 'Harvest now'))),
        html`<hr />`,
        removalForm(
          visit,
          `${path}/remove`,
          say('删除此来源及从中收割的记录', 'Remove this source and the records harvested from it'),
        ),
      )}
      ${card(say('设置', 'Settings'), postForm(visit, path, [settingFields(visit, source), warning, submit(say('保存', 'Save'), '')]))}
    </div>`,
  };
}

async function add(visit: SignedVisit): Promise<Answer> {
  const { gateway, form, actor, href } = visit;
  const name = filled(form, 'name') ?? '';
  await addSource(gateway, { name, ...settingsIn(visit) }, actor);
  return { redirect: href(pathOf(name), { done: 'saved' }) };
}

async function change(visit: SignedVisit): Promise<Answer> {
  const { name } = await sourceIn(visit);
  await inWorker(visit, alterSource, { name, actor: visit.actor, settings: settingsIn(visit) });
  return { redirect: visit.href(pathOf(name), { done: 'saved' }) };
}

async function harvest(visit: SignedVisit): Promise<Answer> {
  const { gateway, services, actor, href } = visit;
  const { name } = await sourceIn(visit);
  const running = oneHarvest(() => services.workers.run(harvestNow, { name, actor }));
  running.catch((err: unknown) => gateway.logger.warn({ err, source: name }, 'a harvest did not run'));
  const done = await Promise.race([
    running.then(() => undefined),
    sleep(WAIT_MS, 'harvesting', { ref: false }),
  ]);
  return { redirect: href(pathOf(name), { done }) };
}

async function remove(visit: SignedVisit): Promise<Answer> {
  await inWorker(visit, dropSource, { name: (await sourceIn(visit)).name, actor: visit.actor });
  return { redirect: visit.href('/sources', { done: 'removed' }) };
}

export const sourceRoutes = [
  admins.get('/sources', listPage),
  admins.post('/sources', add, { again: listPage }),
  admins.get('/sources/:name', sourcePage),
  admins.post('/sources/:name', change, { again: sourcePage }),
  admins.post('/sources/:name/harvest', harvest, { again: sourcePage }),
  admins.post('/sources/:name/remove', remove),
];
