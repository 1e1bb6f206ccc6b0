import { splitFonds } from '../../../agencies/agencies.js';
import { html } from '../../../common/html.js';
import { addPartner, listPartners, removePartner } from '../../../publish/partners.js';
import { typed } from '../form.js';
import { admins, type Answer, type Page } from '../route.js';
import { input, postForm, submit } from '../view/fields.js';
import { removalForm } from '../view/removal.js';
import { secretPage } from '../view/secret.js';
import { card, empty, facts, time } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';

async function listPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say } = visit;
  const cards = (await listPartners(gateway.db)).map(({ name, fonds, created }) =>
    card(
      name,
      facts([
        [say('全宗', 'Fonds'), fonds.join(', ')],
        [say('登记日期', 'Registered'), time(created, 'day')],
      ]),
      removalForm(
        visit,
        '/partners/remove',
        say('删除此合作馆；其令牌立即失效', 'Remove this partner; its token stops working at once'),
        { partner: name },
      ),
    ),
  );
  const fields = [
    input(visit, { name: 'name', label: say('名称', 'Name'), required: true }),
    input(visit, {
      name: 'fonds',
      label: say('全宗号', 'Fonds'),
      hint: say('以逗号分隔。', 'With commas between.'),
      required: true,
    }),
    submit(say('登记', 'Register')),
  ];
  return {
    title: say('合作馆', 'Partner archives'),
    lead: say(
      '凭令牌还可收割指定全宗中的控制档案，但永远不含涉密档案。',
      'With its token, a partner also harvests the controlled records of named fonds, and never classified ones.',
    ),
    body: html`<div class="sides">
      <div>
        ${cards.length === 0 ? empty(say('尚未登记任何合作馆。', 'No partner is registered.')) : cards}
      </div>
      <div>${card(say('登记合作馆', 'Register a partner'), postForm(visit, '/partners', fields))}</div>
    </div>`,
  };
}

async function add(visit: SignedVisit): Promise<Page> {
  const { gateway, form, actor, say } = visit;
  const partner = { name: typed(form, 'name'), fonds: splitFonds(typed(form, 'fonds')) };
  return secretPage(visit, {
    title: say(`${partner.name} 的令牌`, `The token of ${partner.name}`),
    words: say(
      '对方收割时在 Authorization: Bearer 中给出。',
      'The partner sends it as Authorization: Bearer when it harvests.',
    ),
    secret: await addPartner(gateway.db, partner, actor),
    up: { path: '/partners', label: say('合作馆', 'Partner archives') },
  });
}

async function remove({ gateway, form, actor, href }: SignedVisit): Promise<Answer> {
  await removePartner(gateway.db, typed(form, 'partner'), actor);
  return { redirect: href('/partners', { done: 'removed' }) };
}

export const partnerRoutes = [
  admins.get('/partners', listPage),
  admins.post('/partners', add, { again: listPage }),
  admins.post('/partners/remove', remove, { again: listPage }),
];
