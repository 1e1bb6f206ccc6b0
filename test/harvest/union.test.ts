import { SQLITE } from '../publish/search/holdings.js';
import { unionSuite } from './union.suite.js';

describe('the union catalogue', () => unionSuite(SQLITE));
