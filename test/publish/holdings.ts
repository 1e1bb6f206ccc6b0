import { once } from 'node:events';
import express from 'express';
import { Findings } from '../../src/common/findings.js';
import { openGateway } from '../../src/home/gateway.js';
import { initHome } from '../../src/home/init.js';
import { catalogueRoutes } from '../../src/http/catalogue.js';
import { oaiRoutes } from '../../src/http/oai.js';
import { handleErrors } from '../../src/http/problem.js';
import { completeRecord } from '../../src/profiles/engine/complete.js';
import { readRecord } from '../../src/profiles/engine/read.js';
import { loadProfiles } from '../../src/profiles/load.js';
import { codeKey } from '../../src/profiles/record.js';
import { accessOf } from '../../src/publish/access.js';
import { clearPublished, publishVersions } from '../../src/publish/publish-versions.js';
import { indexForSearch } from '../../src/publish/search/index-versions.js';
import { stampedTransaction } from '../../src/store/clock.js';
import { example, rawRecord } from '../support/examples.js';
import { tempFolder } from '../support/tools.js';
import { harvester } from './harvester.js';

export const PROFILES = await loadProfiles();
export const ARCHIVE = { code: '444001', name: '示例市档案馆' };
export const REPOSITORY = 'archive.example.org';

/** A profile's nth example as its engine reads it. `changes` are to its elements, `filing` to the record itself. */
export function recordOf(profileId: string, n = 1, changes = {}, filing = {}) {
  const [profile, findings] = [PROFILES.get(profileId), new Findings()];
  const draft = readRecord(profile, rawRecord(example(profileId, n, changes)), findings);
  return { ...completeRecord(profile, draft, { files: undefined }, findings), ...filing };
}

export const photo = (n: number, filing = {}) => recordOf('gd-photo', n, {}, filing);
export const idOf = ({ code }) => `oai:${REPOSITORY}:${encodeURIComponent(code)}`;

export function marked(record, access: string, classification = '无') {
  return { ...record, markers: { access: [access], classification: [classification], declassification: [] } };
}

/** A record with a value in every element of its profile, which `valueOf` gives. */
export function filled(profileId: string, valueOf: (element) => string, n = 1) {
  const elements = PROFILES.get(profileId).elements.filter(({ type }) => type !== 'container');
  const valuesIn = (group?: string) =>
    elements
      .filter((element) => element.group === group)
      .map((element) => ({
        element: element.id,
        name: element.name,
        value: valueOf(element),
        origin: 'declared',
      }));
  const file = {
    path: 'HIDDEN/a.jpg',
    size: 1,
    digest: 'sha256:00',
    format: { id: 'jpeg', name: 'JPEG', mediaType: 'image/jpeg' },
  };
  return {
    ...recordOf(profileId, n),
    values: valuesIn(undefined),
    groups: PROFILES.get(profileId).groups.map((name) => ({ name, values: valuesIn(name), file: file.path })),
    unknown: [{ name: 'HIDDEN', value: 'HIDDEN' }],
    files: [file],
  };
}

/** Enters versions in the index as a commit does, without sealing them. */
export async function indexVersions(trx, gateway, versions, stamp: string) {
  for (const each of versions) {
    const { record, version, agency, withdrawn } = each;
    const { code, profile, level, fonds, category, year, markers } = record;
    const key = codeKey(code);
    const row = { key, code, version, agency, profile, level, fonds, category, year, title: '', bytes: 0 };
    await trx.deleteFrom('records').where('key', '=', key).execute();
    await trx
      .insertInto('records')
      .values({ ...row, access: accessOf(markers), withdrawn: Number(withdrawn) })
      .execute();
    const sealed = { sequence: 1, action: 'accept', package: '', digest: '', size: 0, zip_digest: '' };
    await trx
      .insertInto('versions')
      .values({ key, version, ...sealed, data: JSON.stringify(each) })
      .execute();
  }
  await publishVersions(trx, gateway, versions, stamp);
  await indexForSearch(trx, gateway, versions);
}

const running = new Set<() => Promise<void>>();

/** For `afterEach`. */
export async function closeHoldings() {
  for (const stop of running) await stop();
}

/** A home with the public routes on loopback, three records a page. `inspect` is shown every OAI-PMH answer. */
export async function newHoldings({ env: extra = {}, inspect = undefined } = {}) {
  const env = { ARCHIVE_GATEWAY_OAI_PAGE_SIZE: '3', ...extra };
  const home = tempFolder();
  await initHome(home, { ...ARCHIVE, repositoryId: REPOSITORY }, env);
  const commits = [];
  const numbers = new Map<string, number>();
  let server;

  async function stop() {
    running.delete(stop);
    server.close().closeAllConnections();
    await holdings.gateway.close();
  }

  async function start(changes = {}) {
    const gateway = { ...(await openGateway(home, { env })), ...changes };
    const app = express().set('trust proxy', gateway.settings.server.trustProxy);
    app.use(oaiRoutes(gateway), catalogueRoutes(gateway), handleErrors(gateway.logger));
    server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    const url = `http://127.0.0.1:${server.address().port}`;
    running.add(stop);
    return Object.assign(holdings, { gateway, url }, harvester(`${url}/oai`, inspect));
  }

  const holdings = {
    home,
    /** New versions of records, in one commit. `stamp` stands in for the clock. */
    async commit(records, { withdrawn = false, stamp = undefined } = {}) {
      const versions = records.map((record) => {
        const version = (numbers.get(codeKey(record.code)) ?? 0) + 1;
        numbers.set(codeKey(record.code), version);
        return { record, version, agency: 'X034', withdrawn, history: [] };
      });
      commits.push(versions);
      const { gateway } = holdings;
      await stampedTransaction(gateway, (trx, now) => indexVersions(trx, gateway, versions, stamp ?? now));
    },
    /** Publishes every version again, all in one call. */
    replay() {
      return stampedTransaction(holdings.gateway, async (trx, stamp) => {
        await clearPublished(trx);
        await publishVersions(trx, holdings.gateway, commits.flat(), stamp);
      });
    },
    async restart(changes = {}) {
      await stop();
      await start(changes);
    },
  };
  return start();
}
