import { auditSuite } from './audit.suite.js';

describe('audit', () => auditSuite());
