import { Findings } from '../../src/common/findings.js';
import { withGateway } from '../../src/home/gateway.js';
import { completeRecord } from '../../src/profiles/engine/complete.js';
import { readRecord } from '../../src/profiles/engine/read.js';
import { publishVersions } from '../../src/publish/publish-versions.js';
import { indexForSearch } from '../../src/publish/search/index-versions.js';
import { stampedTransaction } from '../../src/store/clock.js';
import { example, rawRecord } from '../support/examples.js';

const COMMON =
  '工作 会议 现场 检查 建设 活动 调研 工程 防汛 水库 植树 验收 培训 表彰 慰问 开工 竣工 座谈 演练 巡查 安全生产 乡村振兴 环境保护 基础设施'.split(
    ' ',
  );
const CHARACTERS = [
  ...'东西南北中山河江湖林田村镇桥路港湾岭峰泉溪塘沙石金银龙凤安宁平康福兴新华永长青白红黄海云星阳春秋',
];

function seeded(seed: number) {
  let state = seed;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  /** Earlier items come up far more often, as words do. */
  const skewed = (items: string[]) => items[Math.floor(random() ** 2 * items.length)];
  const place = () => skewed(CHARACTERS) + skewed(CHARACTERS) + skewed(['镇', '村', '街道', '林场']);
  return { random, skewed, place };
}

const pad = (number: number, width: number) => String(number).padStart(width, '0');

/** Transfers of 1,000 records, over 50 fonds and 20 years. */
function filingOf(n: number) {
  const transfer = Math.floor(n / 1000);
  const [全宗号, 年度, 张号] = [
    `X${pad(transfer % 50, 3)}`,
    String(2020 - (Math.floor(transfer / 50) % 20)),
    pad((n % 1000) + 1, 4),
  ];
  return { 全宗号, 年度, 张号, 档号: `${全宗号}-ZP-${年度}-001-${张号}`, 摄影时间: `${年度}-03-12` };
}

/** Publishes and indexes records as a commit does. Their packages are left out: no harvest or search reads them. */
export function fillIndex(home: string, count: number) {
  const { random, skewed, place } = seeded(1);
  return withGateway(home, async (gateway) => {
    const profile = gateway.profiles.get('gd-photo');
    const versionOf = (n: number) => {
      const [findings, 摄影地点] = [new Findings(), place()];
      const 照片标题 = `${摄影地点}${skewed(COMMON)}${skewed(COMMON)}${skewed(COMMON)}`;
      const row = example('gd-photo', 1, {
        ...filingOf(n),
        摄影地点,
        照片标题,
        保管期限: random() < 0.7 ? '永久' : '30年',
      });
      const record = completeRecord(
        profile,
        readRecord(profile, rawRecord(row), findings),
        { files: undefined },
        findings,
      );
      return { record, version: 1, agency: 'X034', withdrawn: false, history: [] };
    };
    for (let first = 0; first < count; first += 10_000) {
      await stampedTransaction(gateway, async (trx, stamp) => {
        for (let start = first; start < Math.min(first + 10_000, count); start += 500) {
          const versions = Array.from({ length: 500 }, (_, index) => versionOf(start + index));
          await publishVersions(trx, gateway, versions, stamp);
          await indexForSearch(trx, gateway, versions);
        }
      });
    }
  });
}

/** Equal shares of ten kinds of query, from the commonest word to one archival code. */
export function searches(count: number, records: number) {
  const { random, skewed, place } = seeded(2);
  const filing = () => filingOf(Math.floor(random() * records));
  const kinds = [
    () => ({ q: skewed(COMMON) }),
    () => ({ q: `${skewed(COMMON)} ${skewed(COMMON)}` }),
    () => ({ q: place() }),
    () => ({ q: `${place()} ${skewed(COMMON)}` }),
    () => ({ q: place().slice(0, 2) }),
    () => ({ q: skewed(COMMON), fonds: filing().全宗号 }),
    () => ({ q: skewed(COMMON), year: filing().年度, retention: '永久' }),
    () => ({ q: filing().档号 }),
    () => ({ fonds: filing().全宗号, offset: '100' }),
    () => ({}),
  ];
  return Array.from({ length: count }, (_, index) =>
    new URLSearchParams(kinds[index % kinds.length]()).toString(),
  );
}
