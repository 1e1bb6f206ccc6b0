import { excerpt } from '../common/text.js';
import type { Profile } from '../profiles/profile.js';
import type { RawField } from '../profiles/record.js';
import { CatalogueFault } from './fault.js';

function hasUnknownParent(fields: readonly RawField[], profile: Profile): boolean {
  return fields.some(({ name, children }) => {
    if (!children) return false;
    const { spec, layout } = profile.plan.heading(name);
    return !(spec ?? layout) || hasUnknownParent(children, profile);
  });
}

/** For each archival code (档号) among some fields, the innermost unknown element that it lies in, if any. */
function* holdersOfCodes(
  fields: readonly RawField[],
  profile: Profile,
  holder?: RawField,
): Generator<RawField | undefined> {
  const [code] = profile.withRole('code');
  for (const field of fields) {
    const { spec, layout } = profile.plan.heading(field.name);
    if (spec && spec.id === code?.id && field.value.trim() !== '') yield holder;
    if (field.children) yield* holdersOfCodes(field.children, profile, (spec ?? layout) ? holder : field);
  }
}

/**
 * Exports often put the records in a wrapper, or a volume's items in the volume. Read as one record, they would
 * give a fault for every element and never name the cause.
 */
export function refuseNestedRecords(name: string, fields: readonly RawField[], profile: Profile): void {
  if (!hasUnknownParent(fields, profile)) return;
  const holders = [...holdersOfCodes(fields, profile)];
  const nested = holders.find((holder) => holder !== undefined);
  if (!nested || new Set(holders).size < 2) return;
  const [inner, outer] = [excerpt(nested.name), excerpt(name)];
  throw new CatalogueFault(
    'catalogue.nested-records',
    `<${inner}> 有自己的档号，却写在 <${outer}> 之内。根元素的每个子元素是一条记录：请把各条记录（案卷和卷内文件都一样）并列写在根元素之下。`,
    `<${inner}> has an archival code of its own, but lies inside <${outer}>. Each child of the root is one record: put every record, volumes and their items alike, directly under the root.`,
    nested.at,
  );
}
