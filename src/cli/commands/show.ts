import { formatBytes } from '../../common/present.js';
import { text, type Lang, type Text } from '../../common/text.js';
import { showRecord, type ShownRecord } from '../../preservation/show.js';
import { accessWords, ACTIONS, ORIGINS } from '../../preservation/words.js';
import type { Profile } from '../../profiles/profile.js';
import type { ArchivalRecord, Value } from '../../profiles/record.js';
import type { DefineCommand } from '../command.js';
import { wholeNumber } from '../options.js';

function recordLines(
  shown: ShownRecord,
  record: ArchivalRecord,
  profile: Profile | undefined,
  lang: Lang,
): (Text | string)[] {
  const valueLine =
    (indent: string) =>
    ({ element, name, value, origin }: Value): string => {
      const label = lang === 'zh' ? name : (profile?.element(element)?.nameEn ?? name);
      return `${indent}${element} ${label}: ${value}${origin === 'declared' ? '' : `  [${ORIGINS[origin][lang]}]`}`;
    };
  const access = accessWords(shown);
  const terms = shown.suggestedTerms.map(({ term }) => term);
  return [
    text(
      `${shown.code}（第 ${shown.version} 版，${access.zh}，${shown.profile}）`,
      `${shown.code} (version ${shown.version}, ${access.en}, ${shown.profile})`,
    ),
    shown.identifier,
    shown.package,
    '',
    ...record.values.map(valueLine('  ')),
    ...record.groups.flatMap(({ name, values }) => [`  ${name}`, ...values.map(valueLine('    '))]),
    ...record.unknown.map(({ name, value }) =>
      text(`  ${name}: ${value}  [方案之外]`, `  ${name}: ${value}  [not in the profile]`),
    ),
    ...(terms.length > 0
      ? ['', text(`建议主题词：${terms.join('、')}`, `Suggested terms: ${terms.join(', ')}`)]
      : []),
    ...(record.files.length > 0 ? ['', text('文件', 'Files')] : []),
    ...record.files.map(
      ({ path, size, format, digest }) => `  ${path}  ${formatBytes(size)}  ${format?.name ?? ''}  ${digest}`,
    ),
    '',
    text('版本与历史', 'Versions and history'),
    ...shown.history.map(
      ({ version, time, action, by, reason }) =>
        `  v${version}  ${time}  ${ACTIONS[action][lang]}  ${by}${reason ? `: ${reason}` : ''}`,
    ),
  ];
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(
      say(
        '按档号显示档案及其版本和历史',
        'Show a record by its archival code, with its versions and history',
      ),
    )
    .argument('<code>')
    .option('--version <n>', say('显示较早的版本', 'show an earlier version'), wholeNumber(1))
    .action((code: string, { version }: { version?: number }) =>
      context.withGateway(async (gateway) => {
        const { shown, record } = await showRecord(gateway, code, version);
        context.result(shown, () =>
          recordLines(shown, record, gateway.profiles.get(record.profile), context.lang),
        );
      }),
    );
};

export default define;
