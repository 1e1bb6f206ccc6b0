import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import {
  CompiledQuery,
  Kysely,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type DatabaseConnection,
  type Driver,
  type QueryResult,
} from 'kysely';
import { errorCode, GatewayError } from '../../common/errors.js';
import type { Database, Tables } from '../tables/tables.js';

// Kysely's own driver has one connection and waits for a lock by blocking the thread, so one long commit
// would stop every page. This one has a connection for each caller, and waits asynchronously.

const LONGEST_WAIT_MS = 30 * 60_000;
const CACHED_STATEMENTS = 200;
const IDLE_CONNECTIONS = 4;

export const isCorruption = (error: unknown): boolean =>
  /^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error) ?? '');

function corrupt(cause: unknown): GatewayError {
  return new GatewayError(
    'damaged',
    '数据库已损坏。请运行 rebuild，由保存包重建。',
    'The database is corrupt. Run "rebuild" to make it anew from the packages.',
    { cause },
  );
}

async function whenFree<T>(work: () => T): Promise<T> {
  for (let waited = 0, pause = 2; ; waited += pause, pause = Math.min(pause * 2, 50)) {
    try {
      return work();
    } catch (error) {
      if (isCorruption(error)) throw corrupt(error);
      if (!errorCode(error)?.startsWith('SQLITE_BUSY') || waited > LONGEST_WAIT_MS) throw error;
    }
    await sleep(pause);
  }
}

class Connection implements DatabaseConnection {
  readonly native: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(file: string) {
    this.native = new Sqlite(file, { timeout: 0 });
  }

  executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    return whenFree(() => {
      const statement = this.#prepare(sql);
      if (statement.reader) return { rows: statement.all(parameters) as R[] };
      return { rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) };
    });
  }

  streamQuery<R>(): AsyncIterableIterator<QueryResult<R>> {
    throw new Error('An open cursor would hold back the write-ahead log: read by key, a page at a time');
  }

  #prepare(sql: string): Sqlite.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      if (this.#statements.size >= CACHED_STATEMENTS) this.#statements.clear();
      this.#statements.set(sql, (statement = this.native.prepare(sql)));
    }
    return statement;
  }
}

function createDriver(file: string): Driver {
  const idle: Connection[] = [];
  let closed = false;
  const run = async (connection: DatabaseConnection, sql: string): Promise<void> => {
    await connection.executeQuery(CompiledQuery.raw(sql));
  };
  return {
    init: () => Promise.resolve(),
    async acquireConnection() {
      const waiting = idle.pop();
      if (waiting) return waiting;
      const connection = new Connection(file);
      await whenFree(() =>
        connection.native.exec(
          'pragma journal_mode = wal; pragma synchronous = full; pragma journal_size_limit = 67108864',
        ),
      ).catch((error: unknown) => {
        connection.native.close();
        throw error;
      });
      return connection;
    },
    releaseConnection(connection: Connection) {
      if (closed || idle.length >= IDLE_CONNECTIONS) connection.native.close();
      else idle.push(connection);
      return Promise.resolve();
    },
    // A deferred transaction that reads and then writes fails at once if another has written between.
    beginTransaction: (connection, { accessMode }) =>
      run(connection, accessMode === 'read only' ? 'begin deferred' : 'begin immediate'),
    commitTransaction: (connection) => run(connection, 'commit'),
    async rollbackTransaction(connection: Connection) {
      // A full disk ends the transaction by itself.
      if (connection.native.inTransaction) await run(connection, 'rollback');
    },
    destroy() {
      closed = true;
      for (const connection of idle.splice(0)) connection.native.close();
      return Promise.resolve();
    },
  };
}

export function openSqlite(file: string): Database {
  return new Kysely<Tables>({
    dialect: {
      createAdapter: () => new SqliteAdapter(),
      createDriver: () => createDriver(file),
      createIntrospector: (db: Kysely<unknown>) => new SqliteIntrospector(db),
      createQueryCompiler: () => new SqliteQueryCompiler(),
    },
  });
}
