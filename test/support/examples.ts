import type { RawField, RawRecord } from '../../src/profiles/record.js';

/** A record as a catalogue gives it: Chinese names to values, with lists for repeats and objects for containers. */
export interface Example {
  [name: string]: string | Example | (string | Example)[] | undefined;
}

const pad = (number: number, width: number) => String(number).padStart(width, '0');

const HENAN = { 全宗号: '00034', 门类代码: 'ZP', 保管期限: '永久', 年度: '2024', 部门: '办公室' };

const MAKERS: Record<string, (n: number) => Record<string, string>> = {
  dat46: (n) => ({
    聚合层次: '文件',
    立档单位名称: '示例市林业局',
    电子文件号: `X034-2024-${pad(n, 6)}`,
    档号: `X034-WS-2024-Y-${pad(n, 4)}`,
    全宗号: 'X034',
    年度: '2024',
    保管期限: '永久',
    室编件号: String(n),
    题名: `关于开展春季植树活动的通知（第${n}号）`,
    主题词: '造林',
    文件编号: `示林〔2024〕${n}号`,
    责任者: '示例市林业局',
    日期: '2024-03-01',
    文种: '通知',
    密级: '公开',
    文件组合类型: '单件',
    脱机载体编号: '444001-DK-1',
    控制标识: '开放',
    实体标识符: '业务1',
    业务状态: '历史行为',
    业务行为: '归档',
    行为时间: '2025-03-10',
  }),
  dat54: (n) => ({
    聚合层次: '件',
    档号: `X034-ZP·2024-001-${pad(n, 5)}`,
    题名: `春季植树活动现场之${n}`,
    摄影者: '示例市林业局宣传科',
    摄影时间: '2024-03-12T09:30:00',
    地点: '示例市南山林场',
    人物: '□□□',
    保管期限: '永久',
    密级: '公开',
    控制标识: '开放',
    生成方式: '原生',
  }),
  'gd-photo': (n) => ({
    聚合层次: '件',
    档号: `X034-ZP-2024-001-${pad(n, 4)}`,
    全宗号: 'X034',
    组号: '001',
    张号: pad(n, 4),
    年度: '2024',
    照片标题: `春季植树活动现场之${n}`,
    摄影者: '示例市林业局宣传科',
    摄影时间: '2024-03-12',
    摄影地点: '示例市南山林场',
    保管期限: '永久',
    密级: '无',
    开放状态: '开放',
  }),
  'gd-video': (n) => ({
    聚合层次: '件',
    全宗号: 'X034',
    件号: pad(n, 4),
    档号: `X034-LX-2024-${pad(n, 4)}`,
    年度: '2024',
    题名: `森林防火演练之${n}`,
    责任者: '示例市林业局',
    摄像者: '示例市林业局宣传科',
    摄像时间: '2024-04-02',
    保管期限: '30年',
    密级: '无',
    开放状态: '开放',
  }),
  'henan-album': (n) => ({
    档号: `00034-ZP-Y-${pad(n, 5)}`,
    ...HENAN,
    卷号: pad(n, 5),
    张数: '2',
    题名: `植树造林照片第${n}册`,
    控制标识: '开放',
  }),
  'henan-print': (n) => ({
    档号: `00034-ZP-Y-00001-${pad(Math.ceil(n / 9999), 4)}-${pad(((n - 1) % 9999) + 1, 4)}`,
    ...HENAN,
    卷号: '00001',
    照片组号: pad(Math.ceil(n / 9999), 4),
    张号: pad(((n - 1) % 9999) + 1, 4),
    底片张号: pad(((n - 1) % 99999) + 1, 5),
    摄影者: '示例市林业局',
    时间: '2024-03-12',
    组题名: '春季植树活动',
    文字说明: `职工在南山林场栽种侧柏，第${n}张`,
    控制标识: '开放',
  }),
  'henan-digital': (n) => ({
    档号: `00034-ZP-Y-2024-${pad(Math.ceil(n / 9999), 4)}-${pad(((n - 1) % 9999) + 1, 4)}`,
    ...HENAN,
    照片组号: pad(Math.ceil(n / 9999), 4),
    张号: pad(((n - 1) % 9999) + 1, 4),
    摄影者: '示例市林业局',
    时间: '2024-03-12',
    组题名: '春季植树活动',
    文字说明: `职工在南山林场栽种侧柏，第${n}张`,
    生成方式: '原生',
    控制标识: '开放',
  }),
};

export const EXAMPLE_PROFILES = Object.keys(MAKERS);

/**
 * The nth valid, open record of a profile, flat, under names that serve as XML tags and as column headings.
 * It names no file: one called after its 档号 is its file. A change to `undefined` removes an element.
 */
export function example(profile: string, n = 1, changes: Record<string, string | undefined> = {}) {
  const entries = Object.entries({ ...MAKERS[profile](n), ...changes });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<string, string>;
}

/** A record as the XML reader would yield it, with a line for each field. */
export function rawRecord(record: Example, path = '目录.xml'): RawRecord {
  let line = 1;
  const fieldsOf = (fields: Example): RawField[] =>
    Object.entries(fields).flatMap(([name, given]) =>
      [given ?? []].flat().map((value) => {
        const at = { path, line: ++line };
        return typeof value === 'string'
          ? { name, value, at }
          : { name, value: '', at, children: fieldsOf(value) };
      }),
    );
  return { at: { path, line }, fields: fieldsOf(record) };
}
