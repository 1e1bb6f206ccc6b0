import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { formatBytes } from '../../../common/present.js';
import { CSRF_FIELD } from '../cookies.js';
import type { Query, Visit } from '../visit.js';

// A field shows what was typed into it when its form comes back refused, and `value` otherwise.

interface Field {
  readonly name: string;
  readonly label: HtmlChild;
  readonly hint?: HtmlChild;
  readonly value?: string;
  readonly required?: boolean;
}

export type Choice = readonly [value: string, label: string];

const shown = ({ form, refusal }: Visit, { name, value = '' }: Field): string =>
  (refusal && form.fields.get(name)) ?? value;

function common({ name, hint, required }: Field): Html {
  return html`id="field-${name}" name="${name}" ${required && html`required`}
  ${Boolean(hint) && html`aria-describedby="hint-${name}"`}`;
}

function labelled({ name, label, hint }: Field, control: Html): Html {
  return html`<div class="field">
    <label for="field-${name}">${label}</label>
    ${control} ${Boolean(hint) && html`<p class="hint" id="hint-${name}">${hint}</p>`}
  </div>`;
}

export function input(
  visit: Visit,
  field: Field & { autocomplete?: string; suggestions?: readonly string[] },
): Html {
  const { name, autocomplete = 'off', suggestions } = field;
  const list =
    suggestions &&
    html`<datalist id="list-${name}">
      ${suggestions.map((each) => html`<option value="${each}"></option>`)}
    </datalist>`;
  return labelled(
    field,
    html`<input
        ${common(field)}
        value="${shown(visit, field)}"
        autocomplete="${autocomplete}"
        ${list && html`list="list-${name}"`}
      />${list}`,
  );
}

/** Never filled in again. */
export function secretInput(field: Field, autocomplete: 'current-password' | 'new-password'): Html {
  return labelled(field, html`<input type="password" ${common(field)} autocomplete="${autocomplete}" />`);
}

export function textArea(visit: Visit, field: Field): Html {
  const value = shown(visit, field);
  const rows = Math.min(value.split('\n').length + 1, 8);
  // prettier-ignore
  return labelled(field, html`<textarea ${common(field)} rows="${rows}">${value}</textarea>`);
}

export function select(visit: Visit, field: Field, choices: readonly Choice[]): Html {
  const chosen = shown(visit, field);
  const options = choices.map(
    ([value, label]) =>
      html`<option value="${value}" ${value === chosen && html`selected`}>${label}</option>`,
  );
  return labelled(
    field,
    html`<select ${common(field)}>
      ${options}
    </select>`,
  );
}

export function checkbox({ form, refusal }: Visit, { name, label, required }: Field, checked = false): Html {
  const on = refusal ? form.fields.has(name) : checked;
  return html`<label class="check">
    <input type="checkbox" name="${name}" value="yes" ${on && html`checked`} ${required && html`required`} />
    <span>${label}</span>
  </label>`;
}

/** A box on which a file can be dropped. With `most`, the browser refuses a larger one before sending it. */
export function fileInput({ say }: Visit, field: Field & { most?: number; folder?: boolean }): Html {
  const { most, folder } = field;
  const limit = formatBytes(most ?? 0);
  const tooLarge =
    most !== undefined &&
    html`data-most="${most}"
    data-too-large="${say(`文件不能超过 ${limit}。`, `The file may have at most ${limit}.`)}"`;
  return labelled(
    field,
    html`<input type="file" ${common(field)} ${tooLarge} ${folder && html`webkitdirectory`} />`,
  );
}

export function hidden(values: Query): HtmlChild {
  return Object.entries(values).map(
    ([name, value]) => value !== undefined && html`<input type="hidden" name="${name}" value="${value}" />`,
  );
}

export function submit(words: string, kind: 'primary' | 'danger' | '' = 'primary'): Html {
  return html`<div class="actions"><button class="${kind}">${words}</button></div>`;
}

/** A form that changes something. The CSRF field comes first, as it must arrive before any file. */
export function postForm(
  { href, csrf, say }: Visit,
  path: string,
  body: HtmlChild,
  { files = false, query }: { files?: boolean; query?: Query } = {},
): Html {
  const encoding = files ? 'multipart/form-data' : 'application/x-www-form-urlencoded';
  return html`<form
    method="post"
    action="${href(path, query)}"
    enctype="${encoding}"
    data-busy="${say('正在处理，请稍候…', 'Working…')}"
  >
    ${hidden({ [CSRF_FIELD]: csrf() })} ${body}
  </form>`;
}
