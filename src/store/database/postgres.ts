import { Kysely, PostgresDialect, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import type { Logger } from '../../common/logger.js';
import type { Lock, Locks } from '../locks.js';
import type { Database, Tables } from '../tables/tables.js';

/** Counts and sizes are far below 2^53, so they come back as numbers, as they do from SQLite. */
function numericTypes(): pg.CustomTypesConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  return types;
}

/** PostgreSQL refuses a NUL in text, and a visitor can put one in any query. */
function withoutNul(parameter: unknown): unknown {
  return typeof parameter === 'string' && parameter.includes('\0')
    ? parameter.replaceAll('\0', '\ufffd')
    : parameter;
}

export function openPostgres(url: string, logger: Logger): Database {
  const pool = new pg.Pool({ connectionString: url, types: numericTypes() });
  const lost = (err: Error): void => logger.warn({ err }, 'a database connection was lost');
  pool.on('error', () => undefined); // The connection's own listener has logged it.
  pool.on('connect', (client) => client.on('error', lost));
  const clients = new WeakMap<pg.PoolClient, PostgresPoolClient>();
  const connect = async (): Promise<PostgresPoolClient> => {
    const client = await pool.connect();
    const known = clients.get(client) ?? {
      query: ((sql: string, parameters: readonly unknown[]) =>
        client.query(sql, parameters.map(withoutNul))) as unknown as PostgresPoolClient['query'],
      release: () => client.release(),
    };
    clients.set(client, known);
    return known;
  };
  return new Kysely<Tables>({ dialect: new PostgresDialect({ pool: { connect, end: () => pool.end() } }) });
}

const CONNECT_MS = 15_000;

interface Session {
  readonly client: pg.Client;
  readonly ready: Promise<unknown>;
  alive: boolean;
}

/** Advisory locks on one connection. The server frees them when the process, or its connection, dies. */
export function postgresLocks(url: string): Locks {
  let current: Session | undefined;
  // A session is granted a lock that it already holds, so callers in this process are kept apart here.
  const taken = new Set<string>();

  function session(): Session {
    if (current?.alive) return current;
    const client = new pg.Client({
      connectionString: url,
      keepAlive: true,
      connectionTimeoutMillis: CONNECT_MS,
    });
    // The server notices within a minute that a machine has gone, and frees its locks.
    const ready = client
      .connect()
      .then(() =>
        client.query(
          'set tcp_keepalives_idle = 30; set tcp_keepalives_interval = 10; set tcp_keepalives_count = 3',
        ),
      );
    const opened: Session = { client, ready, alive: true };
    const end = (): void => {
      opened.alive = false;
    };
    client.on('error', end).on('end', end);
    ready.catch(end);
    return (current = opened);
  }

  let queue: Promise<unknown> = Promise.resolve();
  function call(on: Session, routine: string, name: string): Promise<boolean> {
    const result = queue.then(async () => {
      await on.ready;
      const { rows } = await on.client.query<{ done: boolean }>(
        `select ${routine}(hashtextextended($1, 0)) as done`,
        [name],
      );
      return rows[0]?.done === true;
    });
    queue = result.catch(() => undefined);
    return result;
  }

  return {
    async tryAcquire(name): Promise<Lock | undefined> {
      if (taken.has(name)) return undefined;
      taken.add(name);
      const holder = session();
      let granted = false;
      try {
        granted = await call(holder, 'pg_try_advisory_lock', name);
      } finally {
        if (!granted) taken.delete(name);
      }
      if (!granted) return undefined;
      return {
        isHeld: () => holder.alive,
        async release() {
          // If the call fails the connection is gone, and the lock with it.
          if (holder.alive) await call(holder, 'pg_advisory_unlock', name).catch(() => false);
          taken.delete(name);
        },
      };
    },
    async close() {
      if (current?.alive) await current.client.end();
    },
  };
}
