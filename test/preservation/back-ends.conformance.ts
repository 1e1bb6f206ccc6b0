import { join } from 'node:path';
import { expect } from 'chai';
import { replaceBlob } from '../../src/store/blobs/blob-store.js';
import { filesFor, newHome, photo } from '../support/home.js';
import { freePort } from '../support/ports.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { newS3Location } from '../support/s3.js';
import { tempFolder } from '../support/tools.js';
import { auditSuite } from './audit.suite.js';
import { backupSuite } from './backup.suite.js';
import { audited, code, faults, filledHome, indexOf, link, loseIndex, revise } from './holdings.js';
import { rebuildSuite } from './rebuild.suite.js';

const postgres = async () => ({ env: { DATABASE_URL: await newPostgresDatabase() } });
const sqlite = async () => ({});

describe('on PostgreSQL', () => {
  describe('audit', () => auditSuite(postgres));
  describe('rebuild', () => rebuildSuite(postgres));
  describe('backup, restored to SQLite', () => backupSuite(postgres, sqlite));
  describe('backup, made on SQLite', () => backupSuite(sqlite, postgres));
});

describe('in buckets', () => {
  const keyOf = (path: string) => path.replace('packages-out/', '');

  it('seals, replicates, audits, repairs, exports and rebuilds', async () => {
    const storage = {
      packages: await newS3Location(),
      uploads: await newS3Location(),
      replicas: [await newS3Location(), 'second'],
    };
    const home = await filledHome({ settings: { storage } });
    const [[path, picture]] = Object.entries(await filesFor('gd-photo', [photo(4)]));
    await home.ingest({
      records: [photo(4)],
      files: { [path]: Buffer.concat([picture, Buffer.alloc(20 << 20)]) },
    });
    await home.offer({ records: [photo(1)] });
    const original = await indexOf(home);
    expect((await audited(home, 0)).findings).to.deep.equal([]);

    const large = (await home.json('show', code(4))).package;
    await home.withGateway(async ({ packages, replicas: [replica] }) => {
      await replaceBlob(packages, keyOf(large), 'damaged');
      await replica.remove(keyOf(link(3)));
    });
    expect(faults(await audited(home, 1)).map(([fault]) => fault)).to.deep.equal([
      'package.missing',
      'package.damaged',
    ]);
    expect((await audited(home, 0, '--repair')).repaired).to.equal(2);

    const file = join(tempFolder(), 'export.zip');
    await home.json('export', code(4), '--out', file);
    expect(await home.json('verify', file)).to.include({ intact: true, trusted: true });
    await loseIndex(home);
    await home.json('rebuild');
    expect(await indexOf(home)).to.deep.equal(original);
    await audited(home, 0);
  });

  it('fails no change for a replica whose server is down', async () => {
    await newS3Location();
    const home = await newHome({
      settings: {
        storage: { replicas: [`s3://archive/down?endpoint=http://127.0.0.1:${await freePort()}`] },
      },
    });
    await home.ingest();
    await revise(home, 1, '--close');
    const result = await audited(home, 1);
    expect(faults(result)).to.deep.equal([['package.store-unavailable', 's3://archive/down/']]);
    expect(result.replicas[0]).to.include({ status: 'failing', behind: 2 });
  });
});
