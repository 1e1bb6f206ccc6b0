import { databaseSuite } from './database.suite.js';

describe('SQLite', () => void databaseSuite());
