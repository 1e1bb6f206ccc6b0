import { text, type Text } from '../common/text.js';
import type { ProcessEvent } from '../profiles/engine/assign.js';
import type { Origin } from '../profiles/record.js';
import type { Access } from '../store/tables/core.js';

export const ACTIONS: Readonly<Record<ProcessEvent['action'], Text>> = {
  accept: text('接收', 'accepted'),
  correct: text('移交单位更正', 'corrected by the agency'),
  revise: text('修改著录', 'revised'),
  appraise: text('开放鉴定', 'access reviewed'),
  declassify: text('解密鉴定', 'classification reviewed'),
  withdraw: text('撤出目录', 'withdrawn'),
};

export const ORIGINS: Readonly<Record<Origin, Text>> = {
  declared: text('著录', 'declared'),
  captured: text('自动捕获', 'captured'),
  assigned: text('系统赋值', 'assigned'),
};

const ACCESS: Readonly<Record<Access, Text>> = {
  open: text('开放', 'open'),
  controlled: text('控制', 'controlled'),
  closed: text('不开放', 'closed'),
};

export function accessWords({ access, withdrawn }: { access: Access; withdrawn: boolean }): Text {
  return withdrawn ? text('已撤出目录', 'withdrawn') : ACCESS[access];
}
