import { backupSuite } from './backup.suite.js';

describe('backup and restore', () => backupSuite());
