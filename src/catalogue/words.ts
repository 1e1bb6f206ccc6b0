import { text, type Text } from '../common/text.js';
import type { ElementType, Obligation } from '../profiles/profile.js';

export const OBLIGATIONS: Readonly<Record<Obligation, Text>> = {
  mandatory: text('必选', 'mandatory'),
  conditional: text('条件选', 'conditional'),
  optional: text('可选', 'optional'),
};

export const TYPES: Readonly<Record<ElementType, Text>> = {
  text: text('字符型', 'text'),
  number: text('数值型', 'number'),
  date: text('日期型', 'date'),
  datetime: text('日期时间型', 'date and time'),
  container: text('容器', 'container'),
};
