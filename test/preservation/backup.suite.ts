import { createHash } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { addSource } from '../../src/harvest/sources.js';
import { BACKED_UP, BACKED_UP_TABLES, NOT_BACKED_UP } from '../../src/preservation/backup/tables.js';
import { writeLog } from '../../src/store/log.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { filledHome, loseIndex } from './holdings.js';

/** The rows of every table that is backed up, the log apart. */
const kept = (home) =>
  home.withGateway(async ({ db }) => {
    const tables = {};
    for (const table of BACKED_UP_TABLES.filter((name) => name !== 'log')) {
      const query = BACKED_UP[table].reduce((each, column) => each.orderBy(column), db.selectFrom(table));
      tables[table] = await query.selectAll().execute();
    }
    return tables;
  });

const logOf = (home) =>
  home.withGateway(({ db }) =>
    db.selectFrom('log').select(['time', 'actor', 'action', 'subject', 'detail']).orderBy('id').execute(),
  );

/** A home with a row in every table that is backed up, and its backup. */
async function backedUpHome(options) {
  const home = await filledHome(options);
  const [file, terms] = [join(tempFolder(), 'backup.jsonl'), join(tempFolder(), 'terms.csv')];
  writeFileSync(terms, '主题词,代\n防汛,抗洪\n');
  await home.json('thesaurus', 'load', terms);
  await home.json('partner', 'add', '示例馆', '--fonds', 'X034');
  await home.json('account', 'add', 'keeper', '--role', 'staff');
  const source = { name: 'example', url: 'https://archive.example.org/oai' };
  await home.withGateway((gateway) => addSource(gateway, source, 'local:test'));
  await home.json('audit');
  const twice = {
    actor: 'visitor',
    action: 'file.downloaded',
    subject: '"\n\u2028',
    time: '2026-01-01T00:00:00Z',
  };
  await home.withGateway(async ({ db }) => [await writeLog(db, twice), await writeLog(db, twice)]);
  const log = await logOf(home);
  const { rows } = await home.json('backup', '--out', file);
  expect(
    BACKED_UP_TABLES.filter((table) => !rows[table]),
    'tables that this test leaves empty',
  ).to.deep.equal([]);
  return { home, file, log };
}

/** `from` and `to` give what `newHome` needs for the back ends that are backed up and restored to. */
export function backupSuite(from = async () => ({}), to = from) {
  it('accounts for every table', async () => {
    const home = await newHome(await from());
    const tables = await home.withGateway(({ db }) => db.introspection.getTables());
    // SQLite keeps a full-text table in several of its own.
    const names = tables.map(({ name }) => name).filter((name) => !name.startsWith('search_text_'));
    expect(names, 'a new table belongs in src/preservation/backup/tables.ts').to.have.members([
      ...BACKED_UP_TABLES,
      ...Object.values(NOT_BACKED_UP).flat(),
    ]);
  });

  it('brings back after a rebuild all that the rebuild could not, and the log without repeats', async () => {
    const { home, file, log } = await backedUpHome(await from());
    expect(statSync(file).mode & 0o777).to.equal(0o600);
    const original = await kept(home);
    await loseIndex(home);
    delete home.env.DATABASE_URL;
    Object.assign(home.env, (await to()).env);
    await home.json('rebuild');
    await home.json('restore', file);
    await home.json('restore', file);
    expect(await kept(home)).to.deep.equal(original);
    const merged = await logOf(home);
    expect(merged.slice(0, log.length)).to.deep.equal(log);
    expect(merged.slice(log.length).map(({ action }) => action)).to.deep.equal([
      'index.rebuilt',
      'backup.restored',
      'backup.restored',
    ]);
  });

  it('works on a running gateway, and removes nothing that was added since', async () => {
    const [home, file] = [await newHome(await to()), join(tempFolder(), 'backup.jsonl')];
    const server = await serve(home);
    try {
      await home.json('backup', '--out', file);
      await home.addAgency('X035');
      await home.withGateway(({ db }) => db.deleteFrom('agencies').where('code', '=', 'X034').execute());
      const transfer = await makeTransfer({ records: [photo(1)] });
      expect((await server.post(transfer)).status).to.equal(401);
      await home.json('restore', file);
      expect((await server.post(transfer)).status).to.equal(200);
      expect((await kept(home)).agencies.map(({ code }) => code)).to.deep.equal(['X034', 'X035']);
    } finally {
      await server.stop();
    }
  });

  it('restores nothing from a file that is cut, changed, foreign or newer', async () => {
    const [source, file] = [await newHome(await from()), join(tempFolder(), 'backup.jsonl')];
    await source.json('backup', '--out', file);
    const whole = readFileSync(file, 'utf8');
    const body = whole.slice(0, whole.lastIndexOf('{"sha256"'));
    const sealed = (lines) => `${lines}{"sha256":"${createHash('sha256').update(lines).digest('hex')}"}\n`;
    const home = await newHome(await to());
    const before = [await kept(home), await logOf(home)];
    for (const [written, words] of [
      ['', 'not one that'],
      [body, 'cut short'],
      [whole.replace('示例单位', '另一单位'), 'has been changed'],
      [sealed(body.replace('444001', '444002')), "archive 444002's"],
      [sealed(body.replace('"format":1', '"format":2')), 'newer release'],
      [sealed(`${body}{"table":"constructor","row":{}}\n`), 'newer release'],
      [sealed(`${body}{"table":"agencies","row":{"colour":"red"}}\n`), 'newer release'],
    ]) {
      writeFileSync(file, written);
      const { status, stderr } = await home.run('restore', file);
      expect([status > 0, stderr.includes(words)], stderr).to.deep.equal([true, true]);
    }
    expect([await kept(home), await logOf(home)]).to.deep.equal(before);
  });
}
