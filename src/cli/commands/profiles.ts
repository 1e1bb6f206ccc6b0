import { join } from 'node:path';
import { OBLIGATIONS } from '../../catalogue/words.js';
import { GatewayError } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { loadProfiles } from '../../profiles/load.js';
import type { Profile } from '../../profiles/profile.js';
import type { Context, DefineCommand } from '../command.js';

/** What the JSON says of an element. */
const SHOWN = [
  'id',
  'name',
  'nameEn',
  'obligation',
  'type',
  'repeatable',
  'parent',
  'group',
  'field',
  'length',
  'values',
  'open',
  'automatic',
] as const;

interface Outputs {
  readonly template?: string;
  readonly xsd?: string;
}

function list(profiles: readonly Profile[], context: Context): void {
  const width = Math.max(...profiles.map(({ id }) => id.length)) + 2;
  context.result(
    profiles.map(({ id, name, elements }) => ({ id, name: name[context.lang], elements: elements.length })),
    () =>
      profiles.map(({ id, name, elements }) =>
        text(
          `${id.padEnd(width)}${name.zh}（${elements.length} 个元素）`,
          `${id.padEnd(width)}${name.en} (${elements.length} elements)`,
        ),
      ),
  );
}

function elementLines({ elements }: Profile): Text[] {
  const width = Math.max(...elements.map(({ id }) => id.length)) + 2;
  return elements.map(({ id, name, nameEn, obligation, values, open }) => {
    const { zh, en } = OBLIGATIONS[obligation];
    const choices = values ? `  [${[...values, ...(open ? ['…'] : [])].join(' | ')}]` : '';
    return text(
      `${id.padEnd(width)}${zh.padEnd(4, '\u3000')}${name}${choices}`,
      `${id.padEnd(width)}${en.padEnd(13)}${name} (${nameEn})${choices}`,
    );
  });
}

async function show(profile: Profile, { template, xsd }: Outputs, context: Context): Promise<void> {
  const written: Text[] = [];
  if (template !== undefined) {
    const { writeTemplate } = await import('../../catalogue/write/template.js');
    await replaceFile(template, writeTemplate(profile, context.lang));
    written.push(text(`已写入目录模板：${template}`, `Wrote the catalogue template to ${template}`));
  }
  if (xsd !== undefined) {
    const { catalogueSchema } = await import('../../catalogue/write/schema.js');
    await replaceFile(xsd, catalogueSchema(profile));
    written.push(text(`已写入 XML 目录的模式：${xsd}`, `Wrote the schema of an XML catalogue to ${xsd}`));
  }
  const elements = profile.elements.map((element) =>
    Object.fromEntries(SHOWN.map((key) => [key, element[key]])),
  );
  context.result({ id: profile.id, name: profile.name[context.lang], elements, template, xsd }, () =>
    written.length > 0 ? written : [profile.name, ...elementLines(profile)],
  );
}

const define: DefineCommand = (command, context, say) => {
  command
    .description(say('列出元数据方案，或显示其中之一', 'List the profiles, or show one'))
    .argument('[id]', say('元数据方案的标识', "the profile's id"))
    .option('--template <file>', say('写出供填写的 XLSX 目录模板', 'write an XLSX catalogue to fill in'))
    .option('--xsd <file>', say('写出 XML 目录的 XSD', 'write the XSD of an XML catalogue'))
    .action(async (id: string | undefined, outputs: Outputs) => {
      const profiles = await loadProfiles(join(context.home, 'profiles'));
      if (id === undefined && (outputs.template ?? outputs.xsd) === undefined) {
        list(profiles.list(), context);
        return;
      }
      const profile = profiles.get(id ?? '');
      if (profile) {
        await show(profile, outputs, context);
        return;
      }
      const known = profiles.list().map((each) => each.id);
      const fault =
        id === undefined
          ? text('--template 和 --xsd 需要指定元数据方案', '--template and --xsd need a profile')
          : text(`没有元数据方案“${excerpt(id)}”`, `There is no profile "${excerpt(id)}"`);
      throw new GatewayError(
        'usage',
        `${fault.zh}。可用的有：${known.join('、')}。`,
        `${fault.en}. Choose one of: ${known.join(', ')}.`,
      );
    });
};

export default define;
