/** The names and fixed texts of DA/T 48-2009's schema, and the signing rule that the gateway follows. */

export const NAMESPACE = 'http://www.saac.gov.cn/standards/ERM/encapsulation';
export const ROOT = '电子文件封装包';
export const SIGNED_OBJECT = '被签名对象';
export const DATA = '编码数据';

/** The schema has no element for declassification, so it travels as a note (附注) that begins like this. */
export const DECLASSIFICATION_NOTE = '解密标识：';

export const SIGNATURE_RULE =
  '对“被签名对象”元素自开始标签至结束标签（含标签）的文本，去除全部空格、制表符、回车符和换行符，按 UTF-8 编码后签名；签名结果和 X.509 证书以 Base64 编码。';
export const LOCK_RULE =
  '对被锁定签名的“签名结果”元素中的 Base64 文本（不含标签），去除全部空格、制表符、回车符和换行符，按 UTF-8 编码后签名；签名结果和 X.509 证书以 Base64 编码。';

/** Whether a signature's own account of itself (签名规则) is the rule above, in whatever words. */
export function claimsKnownRule(rule: string): boolean {
  return /空格|空白|white ?space|\bVERS\b/i.test(rule) && !/C14N|canonical|规范化|保留/i.test(rule);
}

export function withoutWhiteSpace(value: string): string {
  return value.replace(/[ \t\r\n]+/g, '');
}

/**
 * An EEP ties an activity to its agent, and one agent to another, with elements that DA/T 46 does not have. Each
 * tie becomes a relation (关系) whose description begins like this and names the agent.
 */
export const AGENT_TIE = '机构人员标识符：';
export const ACTIVITY_RELATION = '业务-文件-机构人员';
