import { SQLITE } from '../search/holdings.js';
import { sruSuite } from './sru.suite.js';

describe('SRU', () => sruSuite(SQLITE));
