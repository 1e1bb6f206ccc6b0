import { once } from 'node:events';
import express from 'express';
import { Findings } from '../../../src/common/findings.js';
import { openGateway } from '../../../src/home/gateway.js';
import { completeRecord } from '../../../src/profiles/engine/complete.js';
import { readRecord } from '../../../src/profiles/engine/read.js';
import { codeKey } from '../../../src/profiles/record.js';
import { accessOf } from '../../../src/publish/access.js';
import { publishVersions } from '../../../src/publish/publish-versions.js';
import { indexForSearch } from '../../../src/publish/search/index-versions.js';
import { search } from '../../../src/publish/search/search.js';
import { stampedTransaction } from '../../../src/store/clock.js';
import { cli, cliJson } from '../../support/cli.js';
import { example, rawRecord } from '../../support/examples.js';
import { tempFolder } from '../../support/tools.js';

export const STAFF = { kind: 'staff' } as const;
export const PUBLIC = { kind: 'public' } as const;

/** Gives the environment that chooses the database. */
export type Backend = () => Promise<object>;
export const SQLITE: Backend = async () => ({});

let homes = 0;

/** A home whose records are entered straight into the index, unsealed, which is quick. */
export async function openHoldings(backend = SQLITE) {
  const [home, env] = [tempFolder(), await backend()];
  await cliJson(['init', '--home', home, '--code', String(444000 + ++homes), '--name', '示例档案馆'], {
    env,
  });
  const gateway = await openGateway(home, { env });
  const servers = [];
  let version = 0;

  /** The nth example record, with some elements changed. */
  function record(n: number, changes = {}, profileId = 'gd-photo') {
    const [profile, findings] = [gateway.profiles.get(profileId), new Findings()];
    const draft = readRecord(profile, rawRecord(example(profileId, n, changes)), findings);
    return completeRecord(profile, draft, { files: undefined }, findings);
  }

  function put(records, withdrawn = false) {
    const common = { version: ++version, agency: 'X034' };
    const versions = records.map((each) => ({ ...common, record: each, withdrawn, history: [] }));
    return stampedTransaction(gateway, async (trx, stamp) => {
      for (const each of versions) {
        const { code, profile, level, fonds, category, year, markers } = each.record;
        const key = codeKey(code);
        const state = { access: accessOf(markers), withdrawn: Number(withdrawn), title: '', bytes: 0 };
        await trx.deleteFrom('records').where('key', '=', key).execute();
        await trx
          .insertInto('records')
          .values({ ...common, ...state, key, code, profile, level, fonds, category, year })
          .execute();
        const unsealed = {
          sequence: version,
          action: 'accept',
          package: '',
          digest: '',
          size: 0,
          zip_digest: '',
        };
        await trx
          .insertInto('versions')
          .values({ ...unsealed, key, version, data: JSON.stringify(each) })
          .execute();
      }
      await publishVersions(trx, gateway, versions, stamp);
      await indexForSearch(trx, gateway, versions);
    });
  }

  return {
    ...{ gateway, record, put },
    run: (...args: string[]) => cli([...args, '--home', home], { env }),
    /** The titles that a search finds, in order. */
    async titles(query: string | object = {}, audience = PUBLIC) {
      const asked = { limit: 200, ...(typeof query === 'string' ? { text: query } : query) };
      return (await search(gateway, asked, audience)).hits.map(({ title }) => title);
    },
    /** Serves search, SRU and OAI-PMH on loopback, and gives the address. */
    async serve() {
      const { searchRoutes } = await import('../../../src/http/search.js');
      const { oaiRoutes } = await import('../../../src/http/oai.js');
      const server = express().use(searchRoutes(gateway), oaiRoutes(gateway)).listen(0, '127.0.0.1');
      servers.push(server);
      await once(server, 'listening');
      return `http://127.0.0.1:${server.address().port}`;
    },
    async close() {
      for (const server of servers) server.close().closeAllConnections();
      await gateway.close();
    },
  };
}
