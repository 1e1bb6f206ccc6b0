const RESTRICTIVE =
  /^(?:(?:密级|开放状态|控制标识)[:：]?)?[(（[【]?(?:[绝絕机機秘]密级?|涉密|内部(?:资料|文件|使用)?|控制(?:使用)?|(?:不予?|未|非|限制|延期)(?:开放|公开))(?![\u4e00-\u9fff])/;

/** Whether text that belongs to no element reads as a marking that would keep a record closed. */
export function looksRestrictive(value: string): boolean {
  return RESTRICTIVE.test(value.slice(0, 100).replace(/\s+/g, ''));
}
