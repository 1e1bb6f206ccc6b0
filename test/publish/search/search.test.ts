import { SQLITE } from './holdings.js';
import { searchSuite } from './search.suite.js';

describe('search', () => searchSuite(SQLITE));
