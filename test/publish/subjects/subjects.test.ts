import { SQLITE } from '../search/holdings.js';
import { subjectsSuite } from './subjects.suite.js';

describe('subject indexing', () => subjectsSuite(SQLITE));
