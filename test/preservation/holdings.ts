import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sql } from 'kysely';
import { openFile, readAll, withSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { openPackage } from '../../src/envelope/open.js';
import { commitKey } from '../../src/preservation/layout.js';
import { errorsOf, newHome, photo } from '../support/home.js';

export const code = (n: number) => photo(n)['档号'];
export const link = (sequence: number) => `packages-out/${commitKey(sequence)}`;

export const revise = (home, n: number, ...change: string[]) =>
  home.json('revise', code(n), ...change, '--reason', '示例理由');

/** A home of three links: photographs 1 and 2, then 3, then the closing of 2. */
export async function filledHome(options = {}) {
  const home = await newHome(options);
  const first = await home.ingest({ records: [photo(1), photo(2)] });
  await home.ingest({ records: [photo(3)] });
  await revise(home, 2, '--close');
  const packageOf = async (n: number, version = 1) =>
    (await home.json('show', code(n), '--version', String(version))).package;
  return {
    ...home,
    first,
    paths: { one: await packageOf(1), two: await packageOf(2), closing: await packageOf(2, 2) },
    at: (path: string) => join(home.home, path),
    lose: (...paths: string[]) => paths.forEach((path) => rmSync(join(home.home, path), { recursive: true })),
  };
}

/** Changes one byte: at an offset, or the first of some bytes that the file holds. */
export function flip(file: string, where: number | string | Buffer) {
  const bytes = readFileSync(file);
  const offset = typeof where === 'number' ? where : bytes.indexOf(where);
  if (offset < 0) throw new Error(`${file} does not hold ${where}`);
  bytes[offset] ^= 1;
  writeFileSync(file, bytes);
}

/** The start of a JPEG's scan, which lies in a package's content and nowhere else. */
export const IN_THE_PICTURE = Buffer.from([0xff, 0xda, 0x00, 0x0c]);

/** A package's manifest, and its files by path. */
export function unpack(file: string) {
  return withSource(openFile(file), async (source) => {
    const opened = await openPackage(source, { limits: DEFAULT_LIMITS, weak: 'refuse' }, new Findings());
    const files = { 'package.xml': opened.manifestBytes };
    for (const [path, content] of opened.files) files[path] = await readAll(content);
    return { manifest: opened.manifest, files };
  });
}

/** What the index says of the holdings, less what a rebuild may rightly change: datestamps and row numbers. */
export function indexOf(home) {
  return home.withGateway(async ({ db }) => {
    const rows = async (query, ...omitted: string[]) =>
      (await query.selectAll().execute())
        .map((row) => JSON.stringify(row, (name, value) => (omitted.includes(name) ? undefined : value)))
        .sort()
        .map((row) => JSON.parse(row));
    const table = (name: string, ...omitted: string[]) => rows(db.selectFrom(name), ...omitted);
    const originals = db.selectFrom('transfers').where('same_as', 'is', null);
    const found = db
      .selectFrom('search_entries as e')
      .innerJoin('search_cells as c', 'c.id', 'e.cell')
      .innerJoin('search_cards as k', 'k.id', 'e.id');
    return {
      commits: await table('commits'),
      records: await table('records'),
      versions: (await table('versions')).map((row) => ({ ...row, data: JSON.parse(row.data) })),
      transfers: await rows(originals, 'attempts'),
      reports: await table('reports'),
      published: await table('published', 'position'),
      sets: await table('published_sets'),
      search: await rows(found, 'id', 'cell'),
    };
  });
}

/** What a harvester is told: each archival code as `open` or `deleted`. */
export async function harvested(home) {
  const entries = (await indexOf(home)).published.filter(({ scope }) => scope === '');
  return Object.fromEntries(entries.map(({ name, dc }) => [name, dc === null ? 'deleted' : 'open']));
}

/** Runs an audit that must end with a status, and gives its JSON. */
export async function audited(home, status: number, ...flags: string[]) {
  const result = await home.run('audit', '--json', ...flags);
  expect(result.status, result.stdout + result.stderr).to.equal(status);
  return result.json;
}

export const faults = (result) => errorsOf(result).map((finding) => [finding.code, finding.path]);

/** Deletes var/, and empties a PostgreSQL database. */
export async function loseIndex(home) {
  if (home.env.DATABASE_URL) {
    await home.withGateway(({ db }) => sql`drop schema public cascade; create schema public`.execute(db));
  }
  rmSync(join(home.home, 'var'), { recursive: true, force: true });
}
