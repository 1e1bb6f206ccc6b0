import { unionSuite } from '../../harvest/union.suite.js';
import { newPostgresDatabase } from '../../support/postgres.js';
import { sruSuite } from '../sru/sru.suite.js';
import { subjectsSuite } from '../subjects/subjects.suite.js';
import { searchSuite } from './search.suite.js';

const POSTGRES = async () => ({ DATABASE_URL: await newPostgresDatabase() });

describe('on PostgreSQL', () => {
  describe('search', () => searchSuite(POSTGRES));
  describe('SRU', () => sruSuite(POSTGRES));
  describe('subject indexing', () => subjectsSuite(POSTGRES));
  describe('the union catalogue', () => unionSuite(POSTGRES));
});
