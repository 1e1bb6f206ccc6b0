import { workSuite } from './work.suite.js';

describe("the console's work on SQLite", () => workSuite(async () => ({})));
