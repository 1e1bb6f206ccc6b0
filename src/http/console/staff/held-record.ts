import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { formatBytes } from '../../../common/present.js';
import { showRecord, type ShownRecord } from '../../../preservation/show.js';
import { ACTIONS, ORIGINS } from '../../../preservation/words.js';
import type { ArchivalRecord, Value } from '../../../profiles/record.js';
import { valuesOf } from '../../../profiles/roles.js';
import { isPicture } from '../content.js';
import { staff, type Page } from '../route.js';
import { valueList } from '../view/elements.js';
import { checkbox, hidden, postForm, select, submit } from '../view/fields.js';
import { badge, card, facts, link, linkButton, notice, time, twoLines } from '../view/widgets.js';
import { accessBadge } from '../view/words.js';
import { numberIn, type Visit } from '../visit.js';

const MOST_LISTED = 200;

function descriptionCards({ gateway, say, lang }: Visit, record: ArchivalRecord): HtmlChild {
  const profile = gateway.profiles.get(record.profile);
  const origin = (value: Value): HtmlChild =>
    value.origin !== 'declared' && badge('quiet', ORIGINS[value.origin][lang]);
  const list = (values: readonly Value[]): Html => valueList(values, profile, lang, origin);
  const captured = record.values.filter((value) => value.origin === 'captured');
  const groups = record.groups.slice(0, MOST_LISTED).map(
    ({ name, file, values }) =>
      html`<details>
        <summary>${name} ${file && html`<span class="id">${file}</span>`}</summary>
        ${list(values)}
      </details>`,
  );
  return [
    card(say('著录', 'Description'), list(record.values.filter((value) => value.origin !== 'captured'))),
    captured.length > 0 &&
      card(say('从文件中捕获的值', 'Captured from the file'), valueList(captured, profile, lang)),
    groups.length > 0 && card(say('组件与过程', 'Components and processes'), groups),
    record.unknown.length > 0 &&
      card(
        say('方案之外的元素（不公开）', 'Outside the profile (never published)'),
        facts(record.unknown.map(({ name, value }) => [name, value])),
      ),
  ];
}

function filesCard({ say, href }: Visit, { code, version, files }: ShownRecord): HtmlChild {
  const items = files.slice(0, MOST_LISTED).map(({ path, size, format, digest }, index) => {
    const about = [format?.name, format?.puid, formatBytes(size)].filter(Boolean).join(' · ');
    return html`<li>
      ${twoLines(link(href('/holdings/file', { code, version, file: index + 1 }), path), about)}<code
        class="minor"
        >${digest}</code
      >
    </li>`;
  });
  const more =
    files.length > MOST_LISTED &&
    html`<p class="hint">
      ${say(`共 ${files.length} 个文件，导出后可得全部。`, `An export holds all ${files.length} files.`)}
    </p>`;
  return (
    files.length > 0 &&
    card(
      say('文件', 'Files'),
      html`<ul class="plain">
        ${items}
      </ul>`,
      more,
    )
  );
}

function historyCard(
  { say, href, lang }: Visit,
  { code, version: shown, history, versions }: ShownRecord,
): Html {
  const items = history.toReversed().map(({ version, action, by, time: moment, reason }) => {
    const [state, name] = [versions[version - 1], say(`第 ${version} 版`, `Version ${version}`)];
    const fromTransfer = state && (action === 'accept' || action === 'correct');
    return html`<li>
      ${version === shown ? html`<strong>${name}</strong>` : link(href('/holdings/record', { code, version }), name)}
      ·
      ${fromTransfer ? link(href(`/transfers/${state.commit}`), ACTIONS[action][lang]) : ACTIONS[action][lang]}
      ${state && accessBadge(state, lang)} ${reason && html`<div>${reason}</div>`}
      <span class="minor">${time(moment)} · ${by}</span>
    </li>`;
  });
  return card(
    say('版本与历史', 'Versions and history'),
    html`<ol class="plain">
      ${items}
    </ol>`,
  );
}

function exportCard(visit: Visit, { code, version }: ShownRecord): Html {
  const { say, href } = visit;
  const evidence = say(
    '附上移交单位签名的 package.xml（其中列有同批其他文件的名称，可能涉及不开放的档案）',
    "Include the agency's signed package.xml (it names the transfer's other files, which may be closed records')",
  );
  return card(
    say('导出', 'Export'),
    html`<form action="${href('/holdings/export')}">
      ${hidden({ code, version })}
      ${select(visit, { name: 'format', label: say('格式', 'Format') }, [
        ['package', say('签章的信息包（zip）', 'Sealed package (zip)')],
        ['eep', say('电子文件封装包（DA/T 48）', 'EEP (DA/T 48)')],
      ])}
      ${checkbox(visit, { name: 'evidence', label: evidence }, true)} ${submit(say('导出', 'Export'), '')}
    </form>`,
  );
}

function storageCard({ gateway, say, lang }: Visit, shown: ShownRecord): Html {
  return card(
    say('保存信息', 'Preservation'),
    facts([
      [say('移交单位', 'Agency'), shown.agency],
      [say('元数据方案', 'Profile'), gateway.profiles.get(shown.profile)?.name[lang] ?? shown.profile],
      [say('所属案卷', 'Volume'), shown.volume],
      [
        say('建议主题词', 'Suggested terms'),
        shown.suggestedTerms.map(({ term }) => term).join(say('、', ', ')),
      ],
      [say('保存包', 'Package'), html`<code>${shown.package}</code>`],
      ['OAI', html`<code>${shown.identifier}</code>`],
    ]),
  );
}

function actions(visit: Visit, { code, access, withdrawn, version, versions }: ShownRecord): Html {
  const { say, href } = visit;
  if (version < versions.length) {
    const latest = link(href('/holdings/record', { code }), say('查看最新版本', 'See the latest'));
    return notice('warn', [
      say(`这是较早的第 ${version} 版。`, `This is an earlier version, ${version}.`),
      ' ',
      latest,
    ]);
  }
  return html`<div class="actions">
    ${linkButton(href('/holdings/revise', { code }), say('修改著录', 'Revise'), 'primary')}
    ${postForm(visit, '/holdings/choose', html`${hidden({ code })}<button>${say('开放或控制…', 'Open or close…')}</button>`)}
    ${access === 'open' && !withdrawn && linkButton(href('/record', { code }), say('公众所见', 'As the public sees it'))}
  </div>`;
}

async function heldRecordPage(visit: Visit): Promise<Page> {
  const { gateway, say, href, lang, query } = visit;
  const { shown, record } = await showRecord(gateway, query('code') ?? '', numberIn(visit, 'version'));
  const { code, version } = shown;
  const profile = gateway.profiles.get(record.profile);
  const [title = code] = profile
    ? (['title', 'groupTitle'] as const).flatMap((role) => valuesOf(profile, record, role))
    : [];
  const file = record.files.findIndex(isPicture) + 1;
  return {
    title,
    lead: html`${code} ${accessBadge(shown, lang)}`,
    up: { path: '/holdings', label: say('馆藏', 'Holdings') },
    body: html`${actions(visit, shown)}
      <div class="sides">
        <div>
          ${file > 0 && html`<img class="picture" src="${href('/holdings/thumbnail', { code, version, file })}" alt="${title}" data-optional />`}
          ${descriptionCards(visit, record)}
        </div>
        <div>
          ${historyCard(visit, shown)} ${filesCard(visit, shown)} ${exportCard(visit, shown)}
          ${storageCard(visit, shown)}
        </div>
      </div>`,
  };
}

export const heldRecordRoutes = [staff.get('/holdings/record', heldRecordPage)];
