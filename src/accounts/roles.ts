import { text, type Text } from '../common/text.js';
import type { Role } from '../store/tables/accounts.js';

export const ROLES: readonly Role[] = ['clerk', 'staff', 'admin'];

export const ROLE_NAMES: Readonly<Record<Role, Text>> = {
  clerk: text('单位档案员', 'Agency clerk'),
  staff: text('馆员', 'Archive staff'),
  admin: text('管理员', 'Administrator'),
};
