import { newPostgresDatabase } from '../support/postgres.js';
import { workSuite } from './work.suite.js';

describe("the console's work on PostgreSQL", () =>
  workSuite(async () => ({ DATABASE_URL: await newPostgresDatabase() })));
