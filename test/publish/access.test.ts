import { expect } from 'chai';
import { accessOf } from '../../src/publish/access.js';

describe('the access rule', () => {
  const cases = [
    ['open', '开放', '', ''],
    ['open', '公开 开放', '无 公开', ''],
    ['open', '开放', '绝密', '已解密'],
    ['controlled', '控制', '无', ''],
    ['controlled', '原控', '秘密', '已解密'],
    ['closed', '', '无', ''],
    ['closed', '部分开放', '无', ''],
    ['closed', '开放 控制', '无', ''],
    ['closed', '开放', '内部', ''],
    ['closed', '开放', '无 秘密', ''],
    ['closed', '开放', '一般', '已解密'],
    ['closed', '开放', '无', '未解密'],
    ['closed', '开放', '秘密', '已解密 未解密'],
    ['closed', '控制', '秘密', ''],
  ];
  for (const [expected, ...markers] of cases) {
    it(`makes [${markers.join('] [')}] ${expected}`, () => {
      const [access, classification, declassification] = markers.map((values) =>
        values.split(' ').filter(Boolean),
      );
      expect(accessOf({ access, classification, declassification })).to.equal(expected);
    });
  }
});
