import { landscape } from './pictures.js';

type Row = Readonly<Record<string, string>>;

export interface DemoTransfer {
  readonly agency: (typeof AGENCIES)[number];
  readonly title: string;
  readonly profile: string;
  readonly rows: readonly Row[];
  /** The extension and bytes of a row's file, which is named after its archival code. */
  readonly fileOf: (row: Row, index: number) => Promise<[string, Buffer]>;
  /** Sent as it is, though `pack` would refuse it, to show a rejection. */
  readonly faulty?: boolean;
}

export const AGENCIES = [
  { code: 'X021', name: '示例市林业局', algorithm: 'rsa' },
  { code: 'X047', name: '示例市水务局', algorithm: 'sm2' },
] as const;

const [FORESTRY, WATER] = AGENCIES;
const pad = (number: number, width: number): string => String(number).padStart(width, '0');

function photographs(
  agency: DemoTransfer['agency'],
  year: number,
  group: string,
  shots: readonly (readonly string[])[],
): DemoTransfer {
  const rows = shots.map(([title = '', place = '', access = '开放'], index) => ({
    聚合层次: '件',
    档号: `${agency.code}-ZP-${year}-001-${pad(index + 1, 4)}`,
    全宗号: agency.code,
    组号: '001',
    张号: pad(index + 1, 4),
    年度: String(year),
    组题名: group,
    照片标题: title,
    摄影者: `${agency.name}宣传科`,
    摄影地点: place,
    保管期限: index % 3 === 2 ? '30年' : '永久',
    密级: '无',
    开放状态: access,
    机构人员名称: agency.name,
    管理行为: '归档登记',
    管理时间: `${year + 1}-03-10T09:30:00`,
  }));
  const fileOf: DemoTransfer['fileOf'] = async (_row, index) => [
    'jpg',
    await landscape(year + index, `${year}-04-${pad(index + 8, 2)}`),
  ];
  return { agency, title: `${year}年度照片档案`, profile: 'gd-photo', rows, fileOf };
}

function documents(agency: DemoTransfer['agency'], year: number, titles: readonly string[]): DemoTransfer {
  const rows = titles.map((title, index) => ({
    聚合层次: '文件',
    立档单位名称: agency.name,
    电子文件号: `${agency.code}-${year}-${pad(index + 1, 6)}`,
    档号: `${agency.code}-WS-${year}-Y-${pad(index + 1, 4)}`,
    全宗号: agency.code,
    年度: String(year),
    保管期限: '永久',
    室编件号: String(index + 1),
    题名: title,
    文件编号: `示水〔${year}〕${index + 11}号`,
    责任者: agency.name,
    日期: `${year}年${index + 3}月1日`,
    文种: title.slice(-2),
    密级: '公开',
    文件组合类型: '单件',
    脱机载体编号: `${agency.code}-DK-1`,
    控制标识: '开放',
    实体标识符: '业务1',
    业务状态: '历史行为',
    业务行为: '归档',
    行为时间: `${year + 1}-03-10`,
  }));
  const fileOf: DemoTransfer['fileOf'] = (row) =>
    Promise.resolve(['txt', Buffer.from(`${row.题名 ?? ''}\n\n本文件为演示而生成。\n`)]);
  return { agency, title: `${year}年度文书档案`, profile: 'dat46', rows, fileOf };
}

/** A spreadsheet with the slips that clerks make. */
function withSlips(transfer: DemoTransfer): DemoTransfer {
  const slips: Row[] = [{ 照片标题: '' }, { 密级: '一般' }, { 年度: '二〇二五' }];
  return {
    ...transfer,
    faulty: true,
    rows: transfer.rows.map((row, index) => ({ ...row, ...slips[index] })),
  };
}

export const DEMO_TRANSFERS: readonly DemoTransfer[] = [
  photographs(FORESTRY, 2023, '南山林场封山育林', [
    ['南山林场封山育林区全景', '南山林场'],
    ['护林员巡查的北坡山脊', '南山林场北坡'],
    ['清晨的松林防火隔离带', '南山林场'],
    ['珍稀植物保护点位置', '南山林场', '控制'],
  ]),
  photographs(FORESTRY, 2024, '春季义务植树', [
    ['春季义务植树活动场地', '东岭'],
    ['东岭新造侧柏林', '东岭'],
    ['退耕还林后的西沟梯田', '西沟'],
    ['湿地公园远眺', '白鹭湾'],
  ]),
  photographs(WATER, 2024, '青川水库除险加固', [
    ['青川水库除险加固工程竣工全景', '青川水库'],
    ['汛前检查中的库区上游', '青川水库'],
    ['水土保持示范区', '青川流域'],
  ]),
  documents(WATER, 2024, [
    '关于做好汛前检查工作的通知',
    '关于青川水库除险加固工程竣工验收的报告',
    '关于加强饮用水水源地保护的意见',
  ]),
  withSlips(
    photographs(FORESTRY, 2025, '森林防火演练', [
      ['森林防火演练场地', '南山林场'],
      ['瞭望塔所见的林区', '南山林场'],
      ['演练结束后的隔离带', '南山林场'],
    ]),
  ),
];
