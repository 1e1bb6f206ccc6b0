import { GatewayError } from '../../../common/errors.js';
import type { Html } from '../../../common/html.js';
import type { Settings } from '../../../home/settings.js';
import type { Profile } from '../../../profiles/profile.js';
import { filled, requireUpload } from '../form.js';
import { select, type Choice } from '../view/fields.js';
import type { SignedVisit, Visit } from '../visit.js';
import type { CheckRequest } from './tasks.js';

/** Its marked copy is kept in the database. */
export const mostCheckedBytes = ({ limits }: Settings): number =>
  Math.min(limits.packageBytes, 256 * 1024 ** 2);

export function profileField(visit: Visit): Html {
  const { gateway, say, lang, query } = visit;
  const profiles = gateway.profiles.list().map(({ id, name }): Choice => [id, `${name[lang]} (${id})`]);
  const field = {
    name: 'profile',
    label: say('元数据方案', 'Profile'),
    value: query('profile'),
    required: true,
  };
  return select(visit, field, [['', say('请选择', 'Choose one')], ...profiles]);
}

export function encodingField(visit: Visit): Html {
  const { say } = visit;
  return select(visit, { name: 'encoding', label: say('目录的字符编码', "The catalogue's encoding") }, [
    ['', say('自动识别（UTF-8、UTF-16、GB18030）', 'Automatic (UTF-8, UTF-16, GB18030)')],
    ['big5', 'Big5'],
  ]);
}

export function requireProfile({ gateway }: Visit, id: string | undefined): Profile {
  const profile = gateway.profiles.get(id ?? '');
  if (profile) return profile;
  throw new GatewayError('usage', '请从列表中选择元数据方案。', 'Choose a profile from the list.');
}

/** The catalogue that a form has brought. */
export function checkRequestIn(visit: SignedVisit): CheckRequest {
  const { account, form, lang } = visit;
  return {
    ...{ ...requireUpload(form, 'catalogue'), account: account.name, agency: account.agency, lang },
    profile: requireProfile(visit, filled(form, 'profile')).id,
    encoding: filled(form, 'encoding') === 'big5' ? 'big5' : undefined,
  };
}
