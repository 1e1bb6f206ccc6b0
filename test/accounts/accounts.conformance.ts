import { newPostgresDatabase } from '../support/postgres.js';
import { accountsSuite } from './accounts.suite.js';

describe('accounts on PostgreSQL', () =>
  accountsSuite(async () => ({ DATABASE_URL: await newPostgresDatabase() })));
