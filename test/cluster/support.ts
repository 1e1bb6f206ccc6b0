import { expect } from 'chai';
import pg from 'pg';
import { example } from '../support/examples.js';
import { makeTransfer } from '../support/home.js';

/** Runs one statement on a PostgreSQL database, and gives its rows. */
export async function query(url: string, statement: string) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

export const numbers = (first: number, count: number) => Array.from({ length: count }, (_, n) => first + n);

/** A transfer of open records that need no file. */
export const rowsTransfer = (first: number, count: number) =>
  makeTransfer({
    profile: 'henan-print',
    records: numbers(first, count).map((n) => example('henan-print', n)),
  });

export async function expectCleanAudit(home) {
  const { status, stdout, stderr } = await home.run('audit', '--json');
  expect(status, stdout + stderr).to.equal(0);
  expect(JSON.parse(stdout)).to.include({ status: 'clean', errors: 0 });
}

/** The gateway's own samples from /metrics, by name and labels, without their common prefix. */
export async function metricsOf(server) {
  const response = await server.request('/metrics', { token: null });
  expect(response.status).to.equal(200);
  const samples = (await response.text()).matchAll(/^archive_gateway_(\S+) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}
