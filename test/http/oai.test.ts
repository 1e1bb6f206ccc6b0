import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import oaiPmh from 'oai-pmh';
import { changesSuite } from '../publish/changes-suite.js';
import { parse, texts } from '../publish/harvester.js';
import { historySuite } from '../publish/history-suite.js';
import { closeHoldings, idOf, newHoldings, photo } from '../publish/holdings.js';
import { protocolSuite } from '../publish/protocol-suite.js';

async function identify(url: string, headers = {}) {
  const [response] = await once(get(`${url}/oai?verb=Identify`, { headers }), 'response');
  return { headers: response.headers, body: await buffer(response) };
}

const baseUrlOf = ({ body }) => texts(parse(body.toString()), 'baseURL')[0];

describe('OAI-PMH', () => {
  describe('the protocol', () => protocolSuite(newHoldings));
  describe('changes', () => changesSuite(newHoldings));
  describe('histories', () => historySuite(newHoldings));

  describe('over HTTP', () => {
    afterEach(closeHoldings);

    it('compresses only for a client that accepts gzip', async () => {
      const { url } = await newHoldings();
      const zipped = await identify(url, { 'accept-encoding': 'gzip, identity;q=0.5' });
      expect(zipped.headers).to.include({
        'content-encoding': 'gzip',
        vary: 'Authorization, Accept-Encoding',
      });
      expect(baseUrlOf({ body: gunzipSync(zipped.body) })).to.equal(`${url}/oai`);
      for (const headers of [{}, { 'accept-encoding': 'gzip;q=0' }, { 'accept-encoding': 'br' }]) {
        expect(baseUrlOf(await identify(url, headers))).to.equal(`${url}/oai`);
      }
    });

    it("gives its address from the settings, or from a proxy that it trusts, and no other's", async () => {
      const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'proxy.example.org' };
      const behind = async (env) => baseUrlOf(await identify((await newHoldings({ env })).url, forwarded));
      expect(await behind({})).to.match(/^http:\/\/127\.0\.0\.1:\d+\/oai$/);
      expect(await behind({ ARCHIVE_GATEWAY_SERVER_TRUST_PROXY: '1' })).to.equal(
        'https://proxy.example.org/oai',
      );
      expect(await behind({ ARCHIVE_GATEWAY_SERVER_BASE_URL: 'https://example.org/gateway/' })).to.equal(
        'https://example.org/gateway/oai',
      );
    });

    it('is harvested over several pages by the oai-pmh package', async () => {
      const { url, commit } = await newHoldings();
      const records = Array.from({ length: 8 }, (_, n) => photo(n + 1));
      await commit(records);
      const harvested = [];
      for await (const { header } of new oaiPmh.OaiPmh(`${url}/oai`).listRecords({
        metadataPrefix: 'oai_dc',
      }))
        harvested.push(header.identifier);
      expect(harvested).to.eql(records.map(idOf));
    });
  });
});
