import { excerpt, text, type Text } from '../../common/text.js';

/** The SRU diagnostics that the gateway gives, by their number in `info:srw/diagnostic/1/`. */
const DIAGNOSTICS = {
  4: text(
    '不支持此操作；可用 searchRetrieve 或 explain',
    'Unsupported operation; use searchRetrieve or explain',
  ),
  5: text('不支持此版本；可用 1.1 或 1.2', 'Unsupported version; use 1.1 or 1.2'),
  6: text('参数取值无效或参数重复', 'Unsupported parameter value'),
  7: text('缺少必需的参数', 'Mandatory parameter not supplied'),
  8: text('不支持此参数', 'Unsupported parameter'),
  10: text('查询语法错误', 'Query syntax error'),
  12: text('查询过长', 'Too many characters in query'),
  13: text('括号不配对或嵌套过深', 'Invalid or unsupported use of parentheses'),
  14: text('引号不配对', 'Invalid or unsupported use of quotes'),
  15: text('不支持此上下文集；可用 cql、dc 或 gateway', 'Unsupported context set; use cql, dc or gateway'),
  16: text('不支持此索引；explain 列出可用的索引', 'Unsupported index; explain lists those that there are'),
  19: text('不支持此关系', 'Unsupported relation'),
  20: text('不支持关系修饰符', 'Unsupported relation modifier'),
  22: text('此索引不支持此关系', 'Unsupported combination of relation and index'),
  23: text('检索词的总字数过多', 'Too many characters in term'),
  27: text('检索词不能为空', 'Empty term unsupported'),
  28: text('只支持词尾的 * 通配符', 'Masking character not supported, but for * at the end of a word'),
  29: text('* 之前至少要有 3 个字母或数字', 'Masked words too short; give 3 letters or digits before *'),
  31: text('不支持 ^ 定位符', 'Anchoring character not supported'),
  36: text('年度应为四位数字', 'Term in invalid format for index or relation; a year has four digits'),
  38: text('布尔运算符过多', 'Too many boolean operators in query'),
  39: text('不支持邻近检索', 'Proximity not supported'),
  46: text('不支持布尔修饰符', 'Unsupported boolean modifier'),
  61: text('起始位置超出结果范围', 'First record position out of range'),
  65: text('记录不存在', 'Record does not exist'),
  66: text('不支持此记录格式；可用 dc', 'Unknown schema for retrieval; use dc'),
  71: text('不支持此封装方式；可用 xml 或 string', 'Unsupported record packing; use xml or string'),
  72: text('不支持 XPath 检索', 'XPath retrieval unsupported'),
  80: text('不支持排序', 'Sort not supported'),
  110: text('不支持样式表', 'Stylesheets not supported'),
} as const;

export type DiagnosticNumber = keyof typeof DIAGNOSTICS;

/** A request that SRU answers with a diagnostic. */
export class Diagnostic extends Error {
  readonly uri: string;
  readonly text: Text;
  readonly details: string | undefined;

  constructor(number: DiagnosticNumber, details?: string | number) {
    super(DIAGNOSTICS[number].en);
    this.uri = `info:srw/diagnostic/1/${number}`;
    this.text = DIAGNOSTICS[number];
    this.details = details === undefined ? undefined : excerpt(String(details));
  }
}
