import Sqlite from 'better-sqlite3';
import { codeKey } from '../../profiles/record.js';
import type { SealedRecord } from '../commit-files.js';

/** A record package, and the place in the chain that names it. */
export interface Named extends SealedRecord {
  /** The `codeKey` of its archival code. */
  readonly key: string;
  readonly sequence: number;
  readonly line: number;
  /** 1 where a settlement has withheld this version. */
  readonly withheld: number;
}

/** What a rebuild has read in a package: the `RecordVersion` as JSON, and the scope that it is published to. */
export interface Description {
  readonly data: string;
  readonly scope: string | null;
}

/** The record packages that the chain names, taken from the chain alone. On disk, as there may be millions. */
export interface Ledger {
  /** False if that version of the record is named already. */
  add(record: SealedRecord, sequence: number, line: number): boolean;
  remove(packageKey: string): void;
  withhold(code: string, version: number): void;
  describe(packageKey: string, description: Description): void;
  find(packageKey: string): Named | undefined;
  /** Any package in a folder. */
  inFolder(folder: string): Named | undefined;
  /** By `codeKey`, oldest first. */
  versionsOf(key: string): Named[];
  wasPublished(key: string, scope: string): boolean;
  ofLink(sequence: number, afterLine?: number): Iterable<Named>;
  /** Every first version, then every second, and so on. */
  described(): Iterable<Named & Description>;
  count(): number;
  close(): void;
}

const PAGE = 500;
const NAMED = 'key, version, code, sequence, line, package, digest, size, zipDigest, withheld';

export function openLedger(file: string): Ledger {
  const db = new Sqlite(file);
  // It is thrown away whatever happens, so it is one transaction that never ends.
  db.exec(`pragma journal_mode = memory; pragma synchronous = off; begin;
    create table named (${NAMED} default 0, unique (key, version), unique (package), unique (sequence, line));
    create index by_version on named (version, sequence, line);
    create table described (package primary key, scope, data)`);
  const add = db.prepare(`insert or ignore into named values (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)`);
  const remove = db.prepare('delete from named where package = ?');
  const withhold = db.prepare('update named set withheld = 1 where key = ? and version = ?');
  const describe = db.prepare('insert or replace into described values (?, ?, ?)');
  const find = db.prepare<[string], Named>('select * from named where package = ?');
  const inRange = db.prepare<[string, string], Named>(
    'select * from named where package between ? and ? limit 1',
  );
  const versions = db.prepare<[string], Named>('select * from named where key = ? order by version');
  const published = db.prepare(
    'select 1 from named join described using (package) where key = ? and scope = ?',
  );
  const ofLink = db.prepare<[number, number], Named>(
    `select * from named where sequence = ? and line > ? order by line limit ${PAGE}`,
  );
  const described = db.prepare<number[], Named & Description>(
    `select * from named join described using (package) where (version, sequence, line) > (?, ?, ?)
     order by version, sequence, line limit ${PAGE}`,
  );

  /** A page at a time, since nothing can be written while a statement is being read. */
  function* paged<T>(page: (last: T | undefined) => T[]): Generator<T> {
    for (let rows = page(undefined); rows.length > 0; rows = page(rows.at(-1))) yield* rows;
  }

  return {
    add: ({ code, version, package: key, digest, size, zipDigest }, sequence, line) =>
      add.run(codeKey(code), version, code, sequence, line, key, digest, size, zipDigest).changes > 0,
    remove: (key) => void remove.run(key),
    withhold: (code, version) => void withhold.run(codeKey(code), version),
    describe: (key, { scope, data }) => void describe.run(key, scope, data),
    find: (key) => find.get(key),
    inFolder: (folder) => inRange.get(`${folder}v0`, `${folder}v:`),
    versionsOf: (key) => versions.all(key),
    wasPublished: (key, scope) => published.get(key, scope) !== undefined,
    ofLink: (sequence, after = 0) => paged<Named>((last) => ofLink.all(sequence, last?.line ?? after)),
    described: () =>
      paged<Named & Description>((last) =>
        described.all(last?.version ?? 0, last?.sequence ?? 0, last?.line ?? 0),
      ),
    count: () => db.prepare<[], number>('select count(*) from named').pluck().get() ?? 0,
    close: () => void db.close(),
  };
}
