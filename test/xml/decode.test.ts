import { expect } from 'chai';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { bufferSource } from '../../src/common/bytes.js';
import { decodeXml, decodeXmlStream } from '../../src/xml/decode.js';
import { XmlError } from '../../src/xml/error.js';

const declaring = (encoding, body = '<目录>防汛演练实况</目录>') =>
  `<?xml version="1.0" encoding="${encoding}"?>${body}`;

async function streamed(bytes, chunk = bytes.length) {
  const content = {
    size: bytes.length,
    async *stream() {
      for (let at = 0; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
    },
  };
  let all = '';
  for await (const piece of decodeXmlStream(content)) all += piece;
  return all;
}

describe('decoding XML', () => {
  const rare = '<目录>𠮷田镕•€</目录>';
  const cases = [
    ['UTF-8', rare, 'utf8'],
    ['UTF-8 with a mark', rare, 'utf8', true],
    ['UTF-16LE with a mark', declaring('UTF-16', rare), 'utf16le', true],
    ['UTF-16BE with a mark', declaring('UTF-16', rare), 'utf16be', true],
    ['UTF-16LE without a mark', rare, 'utf16le'],
    ['UTF-16BE without a mark', rare, 'utf16be'],
    ['GB18030 undeclared', rare, 'gb18030'],
    ['GB18030 declared as GB2312', declaring('gb2312', rare), 'gb18030'],
    ['Big5 declared', declaring('Big5', '<目錄>防汛演練實況</目錄>'), 'big5'],
    ['Latin-1 declared', declaring('ISO-8859-1', '<a>café</a>'), 'latin1'],
    ['UTF-8 still declared as GBK', declaring('GBK'), 'utf8'],
    ['UTF-8 declared as UTF-16', declaring('utf-16'), 'utf8'],
    ['GB18030 after much ASCII', `<a>${'x'.repeat(200_000)}防汛演练</a>`, 'gb18030'],
    ['a replacement character that is meant', '<目录>\ufffd防汛</目录>', 'gb18030'],
  ];
  for (const [name, xml, encoding, addBOM] of cases) {
    it(`reads ${name}`, async () => {
      const bytes = iconv.encode(xml, encoding, { addBOM: addBOM ?? false });
      expect(decodeXml(bytes)).to.equal(xml);
      expect(await streamed(bytes)).to.equal(xml);
    });
  }

  it('gives the same text wherever the chunks end', async () => {
    const xml = `<目录>${'𠮷田\ufffd镕 a'.repeat(5)}</目录>`;
    const encodings = fc.constantFrom('utf8', 'utf16le', 'utf16be', 'gb18030');
    const property = fc.asyncProperty(encodings, fc.integer({ min: 1, max: 9 }), async (encoding, chunk) => {
      expect(await streamed(iconv.encode(xml, encoding, { addBOM: true }), chunk)).to.equal(xml);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  const bad = {
    'a stray byte in UTF-8': Buffer.concat([
      Buffer.from('<目录>\n防汛演练实况\n'),
      Buffer.of(0xff),
      Buffer.from('</目录>'),
    ]),
    'GBK declared as UTF-8': iconv.encode(declaring('UTF-8', '\n\n<目录>防汛</目录>'), 'gbk'),
    'half a GB18030 character': Buffer.concat([iconv.encode('<目录>\n\n防汛', 'gbk'), Buffer.of(0xb7)]),
    'a lone surrogate in UTF-16': Buffer.from('\ufeff<a>\n\n\ud800</a>', 'utf16le'),
  };
  for (const [name, bytes] of Object.entries(bad)) {
    it(`refuses ${name}, with its line`, async () => {
      expect(() => decodeXml(bytes))
        .to.throw(XmlError)
        .that.includes({ reason: 'encoding', line: 3 });
      expect(await streamed(bytes).catch((error) => error)).to.include({ reason: 'encoding', line: 3 });
    });
  }

  it('refuses an encoding that could hide markup', async () => {
    const pieces = decodeXmlStream(bufferSource(declaring('UTF-7')));
    expect((await pieces.next().catch((error) => error)).message).to.contain('UTF-7');
  });
});
