// What every page gains from a script. Each of them, but the one that uploads, also works without it.

const WATCH_MS = 1000;
const all = (selector) => document.querySelectorAll(selector);

/** Follows a transfer's checks, and shows the whole page afresh when they have ended. */
async function watch(section) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, WATCH_MS));
    if (document.hidden) continue;
    const page = await fetch(location.href)
      .then((response) => (response.status < 500 ? response.text() : undefined))
      .catch(() => undefined);
    if (page === undefined) continue; // The gateway may be restarting.
    const latest = new DOMParser().parseFromString(page, 'text/html').querySelector('[data-watch]');
    if (!latest) return location.reload();
    section.className = latest.className;
    if (latest.innerHTML !== section.innerHTML) section.replaceChildren(...latest.childNodes);
  }
}

/** Says that a form is on its way, and keeps it from being sent twice. */
function markBusy(form) {
  const note = Object.assign(document.createElement('span'), { className: 'hint', role: 'status' });
  form.addEventListener('submit', (event) => {
    if (form.ariaBusy === 'true') return event.preventDefault();
    form.ariaBusy = 'true';
    form.querySelector('.actions')?.append(note);
    note.textContent = form.dataset.busy;
  });
  addEventListener('pageshow', () => {
    form.ariaBusy = 'false';
    note.remove();
  });
}

function guardFileBox(input) {
  input.addEventListener('change', () => {
    input.setCustomValidity(input.files[0]?.size > Number(input.dataset.most) ? input.dataset.tooLarge : '');
  });
  input.addEventListener('dragenter', () => input.classList.add('over'));
  for (const name of ['dragleave', 'drop'])
    input.addEventListener(name, () => input.classList.remove('over'));
}

/** A file dropped anywhere on the card goes into its first file box, and is sent at once. */
function acceptDrops(card) {
  const input = card.querySelector('input[type=file]');
  card.addEventListener('dragover', (event) => event.preventDefault());
  card.addEventListener('drop', (event) => {
    const otherBox = event.target !== input && event.target.type === 'file';
    if (otherBox || event.dataTransfer.files.length !== 1) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event('change'));
    input.form.requestSubmit();
  });
}

function offerCopy(button) {
  button.hidden = !navigator.clipboard;
  button.addEventListener('click', async () => {
    await navigator.clipboard.writeText(button.previousElementSibling.textContent);
    button.textContent = button.dataset.copy;
  });
}

/** Not every photograph's file can be drawn. */
function hideIfBroken(image) {
  if (image.complete && image.currentSrc !== '' && image.naturalWidth === 0) image.remove();
  else image.addEventListener('error', () => image.remove());
}

all('[data-watch]').forEach(watch);
all('form[data-busy]').forEach(markBusy);
all('input[type=file]').forEach(guardFileBox);
all('.drop').forEach(acceptDrops);
all('button[data-copy]').forEach(offerCopy);
all('img[data-optional]').forEach(hideIfBroken);
