import { expect } from 'chai';
import fc from 'fast-check';
import { escapeText } from '../../src/xml/write.js';
import { openHoldings } from '../publish/search/holdings.js';
import { assertValidXml, shared } from '../support/tools.js';
import { dc, header, mockRepository, page } from './repository.js';

describe('republished records', () => {
  it('are valid, provenance and all, at each of two removes, however odd their headers', async () => {
    const [first, second, mock] = [await openHoldings(), await openHoldings(), await mockRepository()];
    try {
      const unit = fc.constantFrom(...'a1:/?#[]%@ &<档"\\');
      const odd = fc.tuple(
        fc.constantFrom('', 'oai:', 'http://', 'http://a'),
        fc.string({ unit, minLength: 1 }),
      );
      const identifiers = fc.sample(odd, { seed: 5, numRuns: 95 }).map((parts, n) => `${parts.join('')}${n}`);
      const dates = ['2020-01-01', '2020-02-30', '2020-01-01T08:00:00.5+08:00', '', '0000-01-01'];
      const about = '<about><provenance><originDescription altered="maybe"/></provenance></about>';
      const records = identifiers.map((id, n) => {
        const metadata = dc('<dc:title>题名</dc:title><dc:colour>红</dc:colour>');
        return `<record>${header(escapeText(id), '', dates[n % 5])}${metadata}${n % 2 ? about : ''}</record>`;
      });
      mock.will(page(records));
      let url = mock.url;
      for (const [removes, h] of [first, second].entries()) {
        const { json } = await h.run('harvest', url, '--name', '示例 (邻馆)', '--republish', '--json');
        expect(json.added).to.equal(records.length);
        url = `${await h.serve()}/oai`;
        const xml = await (await fetch(`${url}?verb=ListRecords&metadataPrefix=oai_dc`)).text();
        assertValidXml(xml);
        const [block] = /<provenance .*?<\/provenance>/s.exec(xml);
        assertValidXml(block, shared('schemas', 'provenance.xsd'));
        expect(block.match(/<originDescription/g)).to.have.length(removes + 1);
        expect(block).to.include(`<baseURL>${mock.url}</baseURL>`);
      }
    } finally {
      mock.close();
      await Promise.all([first.close(), second.close()]);
    }
  });
});
