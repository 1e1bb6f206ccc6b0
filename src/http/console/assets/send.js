import { pack } from './pack.js';
import { Refusal, say, setup } from './page.js';
import { upload } from './upload.js';

const warnOnLeaving = (event) => event.preventDefault();

function showRefusal(alert, error) {
  const words =
    error instanceof Refusal
      ? error.message
      : say(`未能完成（${error.message}）。请再试一次。`, `That did not work (${error.message}). Try again.`);
  alert.replaceChildren(words);
  if (error.link) {
    // In a window of its own, so that the files chosen here stay chosen.
    const textContent = say('查看问题（新窗口）', 'See the findings (new window)');
    alert.append(
      ' ',
      Object.assign(document.createElement('a'), { href: error.link, target: '_blank', textContent }),
    );
  }
  alert.hidden = false;
  alert.focus();
}

/** Runs `send` when the form is submitted, and goes to the transfer whose id it gives. */
function onSubmit(form, send) {
  const [panel, alert] = [form.querySelector('.progress'), form.querySelector('[role=alert]')];
  const [words, bar] = panel.children;
  const show = (state, done, total) => {
    words.textContent = total ? `${state} ${Math.floor((100 * done) / total)}%` : state;
    if (total) bar.value = done / total;
    else bar.removeAttribute('value');
  };
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (!panel.hidden) return;
    [panel.hidden, alert.hidden] = [false, true];
    addEventListener('beforeunload', warnOnLeaving);
    try {
      const id = await send(form.elements, show).finally(() =>
        removeEventListener('beforeunload', warnOnLeaving),
      );
      location.assign(`${setup.root}/transfers/${id}`);
    } catch (error) {
      showRefusal(alert, error);
    } finally {
      panel.hidden = true;
    }
  });
}

/** Puts what has been chosen into the command that the page offers, in place of the words that stand for it. */
function fillInCommand(form, code) {
  const slots = new Map(
    [...code.querySelectorAll('b')].map((flag) => [
      flag.textContent,
      [flag.nextSibling, flag.nextSibling.data],
    ]),
  );
  slots.set('folder', [code.firstChild, code.firstChild.data]);
  const fill = (slot, value) => {
    const [node, unfilled] = slots.get(slot);
    // Quotes that Windows and a POSIX shell read alike; a name that they cannot protect is left to the clerk.
    node.data = value && !/["$`%!\\]/.test(value) ? unfilled.replace(/\S+(?= *$)/, `"${value}"`) : unfilled;
  };
  form.addEventListener('change', () => {
    const { folder, catalogue, key, profile } = form.elements;
    fill('folder', folder.files[0]?.webkitRelativePath.split('/')[0]);
    fill('--catalogue', catalogue.files[0]?.name);
    fill('--key', key.files[0]?.name);
    fill('--profile', profile.value);
  });
}

fillInCommand(document.getElementById('pack'), document.querySelector('.copyable code'));

onSubmit(document.getElementById('upload'), (fields, show) =>
  upload(fields.package.files[0], show, { remember: true }),
);

// A package that is made again has another signature, so its upload is not taken up by a later page.
onSubmit(document.getElementById('pack'), async (fields, show) =>
  upload(await pack(fields, show), show, { remember: false }),
);
