import { PASSWORD_LENGTH } from '../../../accounts/password.js';
import { GatewayError } from '../../../common/errors.js';
import type { Html } from '../../../common/html.js';
import { typed, type Form } from '../form.js';
import { secretInput } from '../view/fields.js';
import type { Visit } from '../visit.js';

export function newPasswordFields({ say }: Visit): Html[] {
  const { least } = PASSWORD_LENGTH;
  const hint = say(
    `至少 ${least} 个字符。一句好记的话就是好密码。`,
    `At least ${least} characters. A sentence that you will remember makes a good one.`,
  );
  return [
    secretInput(
      { name: 'password', label: say('新密码', 'New password'), hint, required: true },
      'new-password',
    ),
    secretInput(
      { name: 'repeat', label: say('再输入一次', 'Type it again'), required: true },
      'new-password',
    ),
  ];
}

export function newPasswordIn(form: Form): string {
  const password = typed(form, 'password');
  if (password === typed(form, 'repeat')) return password;
  throw new GatewayError('usage', '两次输入的密码不一致。', 'The two passwords are not the same.');
}
