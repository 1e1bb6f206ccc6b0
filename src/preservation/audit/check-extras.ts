import { text } from '../../common/text.js';
import { isLitter } from '../../envelope/paths.js';
import { LOCAL } from '../../publish/search/cells.js';
import { hasBlob } from '../../store/blobs/blob-store.js';
import { withLock } from '../../store/locks.js';
import { commitKey } from '../layout.js';
import { catchUp, CHAIN_LOCK } from '../recover.js';
import { caution, fault, type StoreFinding } from '../survey/faults.js';
import { at } from '../survey/places.js';
import { announcedPackages, unnamedFiles } from '../survey/strays.js';
import { changedSince, indexDiffers } from './check-index.js';
import type { Run } from './run.js';

// What the stores and the index hold that the chain does not account for.

const PAGE = 1000;

const UNNAMED = text(
  '链上没有任何一环列出此文件。它可能属于已丢失的一环，请勿删除；运行 rebuild 可查看如何处理。',
  'No link of the chain names this file. It may belong to a link that is lost, so do not delete it; "rebuild" says what can be done.',
);
const LITTER = text(
  '此文件是文件管理器留下的，可以删除。',
  'A file manager left this file here. It can be deleted.',
);

/** The files of changes that are under way, or were committed after the audit began. */
function newerFiles({ gateway, chain }: Run): Promise<Set<string>> {
  const { db, locks, packages } = gateway;
  return withLock(locks, CHAIN_LOCK, async () => {
    await catchUp(gateway).catch(() => undefined); // An index that is behind has its own finding.
    const newer = await announcedPackages(packages);
    const links = await db
      .selectFrom('commits')
      .select('sequence')
      .where('sequence', '>', chain.through)
      .execute();
    const versions = await db
      .selectFrom('versions')
      .select('package')
      .where('sequence', '>', chain.through)
      .execute();
    for (const { sequence } of links) newer.add(commitKey(sequence));
    for (const version of versions) newer.add(version.package);
    return newer;
  });
}

export async function* unexpectedFiles(run: Run): AsyncGenerator<StoreFinding> {
  for (const place of run.places) {
    const unnamed = await unnamedFiles(place.store, run.chain, run.ledger);
    const newer = unnamed.length > 0 ? await newerFiles(run) : undefined;
    for (const key of unnamed) {
      if (newer?.has(key) || !(await hasBlob(place.store, key))) continue;
      const about = at(place, key);
      yield isLitter(key)
        ? caution('package.unexpected', LITTER, about)
        : fault('package.unexpected', UNNAMED, about);
    }
  }
}

interface Row {
  readonly key: string;
  readonly version?: number;
}

export async function* unexpectedRows({ gateway: { db }, chain, ledger }: Run): AsyncGenerator<StoreFinding> {
  const tables: ((after: string) => Promise<Row[]>)[] = [
    (after) =>
      db
        .selectFrom('records')
        .select(['key', 'version'])
        .where('key', '>', after)
        .orderBy('key')
        .limit(PAGE)
        .execute(),
    (after) =>
      db
        .selectFrom('versions')
        .select(['key', 'version'])
        .where(
          'key',
          'in',
          db.selectFrom('versions').select('key').where('key', '>', after).orderBy('key').limit(PAGE),
        )
        .orderBy('key')
        .execute(),
    (after) =>
      db
        .selectFrom('published')
        .select('key')
        .where('key', '>', after)
        .where('profile', '<>', '')
        .where('dc', 'is not', null)
        .orderBy('key')
        .limit(PAGE)
        .execute(),
    (after) =>
      db
        .selectFrom('search_entries')
        .select('key')
        .where('source', '=', LOCAL)
        .where('key', '>', after)
        .orderBy('key')
        .limit(PAGE)
        .execute(),
  ];
  const isNamed = ({ key, version }: Row): boolean =>
    ledger.versionsOf(key).some((named) => version === undefined || named.version === version);
  const words = indexDiffers(
    text('它有该档案的某一版，链上却没有', 'having a version of the record that no link names'),
  );
  const reported = new Set<string>();
  for (const page of tables) {
    for (let rows = await page(''); rows.length > 0; rows = await page(rows.at(-1)?.key ?? '')) {
      const keys = [...new Set(rows.filter((row) => !isNamed(row)).map(({ key }) => key))];
      const changed = keys.length > 0 ? await changedSince(db, keys, chain.through) : undefined;
      for (const key of keys.filter((each) => !changed?.has(each) && !reported.has(each))) {
        reported.add(key);
        yield fault('record.index-differs', words, { record: key });
      }
    }
  }
}
