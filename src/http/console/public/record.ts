import { GatewayError } from '../../../common/errors.js';
import { html, type HtmlChild } from '../../../common/html.js';
import { formatBytes } from '../../../common/present.js';
import { formatDetails, isFormatId } from '../../../capture/formats.js';
import { safeSegment } from '../../../envelope/paths.js';
import type { Settings } from '../../../home/settings.js';
import { PUBLIC } from '../../../publish/audience.js';
import { dat18Lines } from '../../../publish/crosswalks/dat18.js';
import { describe } from '../../../publish/crosswalks/description.js';
import { recordFormats } from '../../../publish/exports/one-record.js';
import { findPublished, type PublishedRecord } from '../../../publish/find.js';
import { oaiIdentifier } from '../../../publish/identifier.js';
import { pickVersion, versionsOf } from '../../../store/records.js';
import { fileIn, isPicture, sendOriginal, sendThumbnail, type HeldFile } from '../content.js';
import { anyone, type Page } from '../route.js';
import { valueList } from '../view/elements.js';
import { card, facts, link, linkButton } from '../view/widgets.js';
import { FILTER_NAMES, FORMAT_NAMES, valueName } from '../view/words.js';
import type { Visit } from '../visit.js';

const FILES_LISTED = 200;

/** The one answer for a record that is closed, withdrawn or unknown, and for content that is not public. */
export const notInCatalogue = (): GatewayError =>
  new GatewayError('not-found', '开放目录中没有此项内容。', 'The open catalogue has no such thing.');

async function published({ gateway, query }: Visit): Promise<PublishedRecord> {
  const found = await findPublished(gateway, query('code') ?? '', PUBLIC);
  if (!found) throw notInCatalogue();
  return found;
}

/** A file of the very version that was found open, where the setting is one of `allowing`. */
async function publishedFile(visit: Visit, allowing: Settings['publish']['content'][]): Promise<HeldFile> {
  const { db, settings } = visit.gateway;
  if (!allowing.includes(settings.publish.content)) throw notInCatalogue();
  const { record, version } = await published(visit);
  return fileIn(visit, pickVersion((await versionsOf(db, record.code)).all, version));
}

/** A file's path in the submission is not published. Its extension is kept if it is one of the format's. */
function publicName({ held, file, number }: HeldFile): string {
  const id = file.format?.id ?? '';
  const known = isFormatId(id) ? formatDetails(id).extensions : [];
  const extension = known.find((each) => file.path.toLowerCase().endsWith(`.${each}`)) ?? known[0] ?? 'bin';
  return `${safeSegment(held.record.code)}-${number}.${extension}`;
}

function filesCard({ gateway, say, href }: Visit, { record: { code, files } }: PublishedRecord): HtmlChild {
  const offered = gateway.settings.publish.content === 'files';
  const items = files.slice(0, FILES_LISTED).map(({ format, size }, index) => {
    const words = `${format?.name ?? say('文件', 'File')} · ${formatBytes(size)}`;
    return html`<li>
      ${offered ? link(href('/record/file', { code, file: index + 1 }), say(`下载 ${words}`, `Download ${words}`)) : words}
    </li>`;
  });
  const hint =
    !offered &&
    html`<p class="hint">${say('如需利用原件，请联系档案馆。', 'To use the original, ask the archive.')}</p>`;
  return (
    files.length > 0 &&
    card(
      say('文件', 'Files'),
      html`<ul class="plain">
        ${items}
      </ul>`,
      hint,
    )
  );
}

function placeCard({ gateway, say, href, lang }: Visit, { record }: PublishedRecord): HtmlChild {
  const filters = (['fonds', 'category', 'year'] as const).map(
    (filter) =>
      [
        FILTER_NAMES[filter][lang],
        link(href('/search', { [filter]: record[filter] }), valueName(filter, record[filter], lang)),
      ] as const,
  );
  const identifier = oaiIdentifier(gateway.settings.oai.repositoryId, record.code);
  return card(say('所属', 'Filed under'), facts([...filters, ['OAI', html`<code>${identifier}</code>`]]));
}

async function recordPage(visit: Visit): Promise<Page> {
  const { gateway, say, href, lang, account } = visit;
  const found = await published(visit);
  const { profile, record } = found;
  const { code } = record;
  const description = describe(profile, record, gateway.settings.archive);
  const title = description.get('title').join(' ');
  const picture = gateway.settings.publish.content === 'none' ? 0 : record.files.findIndex(isPicture) + 1;
  const formats = recordFormats(gateway, profile).map((format) =>
    link(href('/catalogue/record', { code, format }), FORMAT_NAMES.get(format) ?? `${format} XML`),
  );
  const groups = record.groups.slice(0, FILES_LISTED).map(
    ({ name, values }) =>
      html`<details>
        <summary>${name}</summary>
        ${valueList(values, profile, lang)}
      </details>`,
  );
  const body = html`<div class="sides">
    <div>
      ${picture > 0 && html`<img class="picture" src="${href('/record/thumbnail', { code, file: picture })}" alt="${title}" data-optional />`}
      ${card(say('著录', 'Description'), valueList(record.values, profile, lang), groups)}
      ${card(say('著录条目（DA/T 18）', 'Entry (DA/T 18)'), html`<div class="entry" lang="zh-CN">${dat18Lines(description).map((line) => html`<p>${line}</p>`)}</div>`)}
    </div>
    <div>
      ${placeCard(visit, found)} ${filesCard(visit, found)}
      ${card(say('交换格式', 'Exchange formats'), html`<p class="links">${formats}</p>`)}
      ${account && account.role !== 'clerk' && linkButton(href('/holdings/record', { code }), say('在馆藏中打开', 'Open in the holdings'))}
    </div>
  </div>`;
  return { title, lead: code, up: { path: '/', label: say('开放目录', 'Open catalogue') }, body };
}

export const recordRoutes = [
  anyone.get('/record', recordPage),
  anyone.get('/record/thumbnail', async (visit) =>
    sendThumbnail(visit, await publishedFile(visit, ['thumbnails', 'files'])),
  ),
  anyone.get('/record/file', async (visit) => {
    const wanted = await publishedFile(visit, ['files']);
    return sendOriginal(visit, wanted, publicName(wanted), 'visitor');
  }),
];
