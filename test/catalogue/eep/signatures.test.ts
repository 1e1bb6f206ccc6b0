import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { BASE64, document, encoding, entities, original, read, revised, signed } from './support.js';

const UNKNOWN = 'cannot-be-verified';

describe("an EEP's signatures", () => {
  let good;
  before(async () => (good = await signed(original())));

  it('are valid under the known rule, whatever the layout and encoding', async () => {
    const gbk = iconv.encode(good.whole.replace('UTF-8', 'GBK'), 'gb18030');
    for (const eep of [
      good.whole,
      good.whole.replaceAll('><', '>\r\n\t<'),
      gbk,
      iconv.encode(good.whole, 'utf-16'),
    ]) {
      const { codes, outcomes, signedBy, locked } = await read(eep);
      expect({ codes, outcomes, locked }).to.eql({ codes: [], outcomes: ['valid', 'valid'], locked: true });
      expect(signedBy.map(({ name }) => name)).to.eql(['示例市林业局']);
    }
  });

  it('may name their algorithm, and a weak one is reported', async () => {
    const { codes, signatures } = await read(
      (await signed(original(), { hash: 'sha1', oid: 'SHA1withRSA' })).whole,
    );
    expect(signatures[0]).to.include({ outcome: 'valid', weak: true, algorithm: 'RSA-SHA1' });
    expect([...new Set(codes)]).to.eql(['catalogue.eep-deviation', 'signature.weak-algorithm']);
  });

  it('are invalid once a value or a file changes', async () => {
    for (const [from, to] of [
      ['植树', '伐木'],
      [BASE64, 'YQ=='],
    ]) {
      const { outcomes, signedBy, findings, signatures } = await read(good.whole.replace(from, to));
      expect(outcomes).to.eql(['invalid', UNKNOWN]);
      expect(signedBy).to.eql([]);
      expect(signatures.map(({ certificate }) => certificate)).to.eql([undefined, undefined]);
      expect(findings.list[0]).to.include({ code: 'signature.invalid', severity: 'error' });
    }
  });

  const unverifiable = {
    'another rule': [
      (xml) => xml.replace('植树', '伐木').replace('去除空白字符', '按厂商规范'),
      '按厂商规范',
    ],
    'a bare MD5': [(xml) => xml.replace(/(?<=<签名结果>)[^<]+/, 'ab'.repeat(16)), 'MD5'],
    'an unknown algorithm': [(xml) => xml.replace('1.2.840.113549.1.1.11', '1.2.3'), '1.2.3'],
    'no certificate': [(xml) => xml.replace(/(?<=<证书>)[^<]+/, 'MA=='), 'certificate'],
    'no signed object': [(xml) => xml.replace(/<\/?被签名对象[^>]*>/g, ''), '被签名对象'],
  };
  for (const [title, [change, reason]] of Object.entries(unverifiable))
    it(`cannot be verified with ${title}, and the check does not pass`, async () => {
      const { outcomes, signedBy, findings } = await read(change(document(good.layer)));
      expect({ outcomes, signedBy }).to.eql({ outcomes: [UNKNOWN], signedBy: [] });
      expect(findings.list.at(-1).messages.en).to.include(reason);
      expect(findings.checks().find(({ id }) => id === 'record-signatures').outcome).to.equal('not-run');
    });

  it('do not vouch for a second signed object, or for one moved aside', async () => {
    const forged = original(entities('伪造'));
    for (const body of [forged + good.layer, good.layer + forged])
      expect((await read(document(body + good.lock))).codes).to.eql(['catalogue.eep-structure']);
    const { signedBy, outcomes } = await read(
      document(`<版本>${original()}</版本>${forged}${good.block}${good.lock}`),
    );
    expect({ signedBy, outcomes }).to.eql({ signedBy: [], outcomes: ['invalid', UNKNOWN] });
  });

  it('do not vouch for values or data added outside the signed object', async () => {
    const dangling = await signed(
      original(entities(undefined, encoding('a.txt', '', '引用编码数据ID="d1"'))),
    );
    const added = `<控制标识>开放</控制标识>${encoding('b.txt', BASE64)}`;
    const { record, files, codes } = await read(document(added + dangling.layer + dangling.lock));
    expect(record.markers.access).to.eql([]);
    expect(files).to.eql([]);
    expect(codes).to.eql(['catalogue.eep-deviation', 'catalogue.eep-deviation', 'file.missing']);
  });

  it('do not vouch for a layer that someone wrapped round them', async () => {
    const wrapped = revised(good.layer, entities('伪造'));
    const unsigned = await read(document(wrapped + good.lock));
    expect(unsigned.earlierSignatures.map(({ outcome }) => outcome)).to.eql(['valid']);
    expect(unsigned).to.deep.include({ signedBy: [], outcomes: ['invalid'], locked: false });
    expect(unsigned.codes).to.include('signature.revision-unsigned');
    const resigned = await read((await signed(wrapped, { name: '示例公司' })).whole);
    expect(resigned.signedBy.map(({ name }) => name)).to.eql(['示例公司']);
  });

  it('do not vouch for content that added white space has turned into a comment or an instruction', async () => {
    for (const [aside, opening, closing] of [
      ['<!--a-->', '<!--a- ->', '<!- -a-->'],
      ['<?a b?>', '<?a b?\n>', '<?a b?>'],
      ['<附注><![CDATA[a]]></附注>', '<附注><![CDATA[a]] ></附注>', '<附注><![CDATA[a]]></附注>'],
    ]) {
      const marker = '<密级>机密</密级>';
      const { whole } = await signed(original().replace('<密级/>', aside + marker + aside));
      expect((await read(whole)).outcomes).to.eql(['valid', 'valid']);
      const hidden = whole.replace(aside + marker + aside, opening + marker + closing);
      expect((await read(hidden)).codes).to.eql(['catalogue.eep-structure']);
    }
  });

  it('show an earlier layer that was changed before it was wrapped', async () => {
    const { outcomes, codes } = await read(
      (await signed(revised(good.layer.replace('植树', '伐木'), entities()))).whole,
    );
    expect({ outcomes, codes }).to.eql({ outcomes: ['valid', 'valid'], codes: ['signature.invalid'] });
  });

  it('show that the newest layer may have been peeled off', async () => {
    const newer = await signed(revised(good.layer, entities('新')));
    for (const lock of ['', newer.lock]) {
      const { locked, codes } = await read(document(good.layer + lock));
      expect(locked).to.equal(false);
      expect(codes).to.include('signature.not-locked');
    }
  });

  it('are refused in numbers that would take too long to check', async () => {
    expect((await read(document(original() + good.block.repeat(41)))).codes).to.eql(['catalogue.too-large']);
  });

  it('never survive a changed character in the signed object', async () => {
    const object = original();
    const start = good.whole.indexOf(object);
    await fc.assert(
      fc.asyncProperty(
        fc.nat(object.length - 1),
        fc.constantFrom('A', '0', '<', '>', '&', '密', ''),
        async (at, other) => {
          fc.pre(object[at] !== other && !(/\s/.test(object[at]) && other === ''));
          const { signedBy = [] } = await read(
            good.whole.slice(0, start + at) + other + good.whole.slice(start + at + 1),
          );
          expect(signedBy).to.eql([]);
        },
      ),
      { seed: 48, numRuns: 400 },
    );
  });
});
