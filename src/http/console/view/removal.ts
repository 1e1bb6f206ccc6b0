import type { Html } from '../../../common/html.js';
import type { Query, Visit } from '../visit.js';
import { checkbox, hidden, postForm, submit } from './fields.js';

/** A button that removes something for good, once the box that says so is ticked. */
export function removalForm(visit: Visit, path: string, consequence: string, values: Query = {}): Html {
  return postForm(visit, path, [
    hidden(values),
    checkbox(visit, { name: 'sure', label: consequence, required: true }),
    submit(visit.say('删除', 'Remove'), 'danger'),
  ]);
}
