import { join } from 'node:path';
import axe from 'axe-core';
import { expect } from 'chai';
import { tempFolder } from '../support/tools.js';
import { PASSWORD } from './client.js';

const WIDTHS = { phone: 375, desktop: 1280 };
const MOST_TABS = 150;

/** Someone at a browser who has only a keyboard. With SCREENSHOTS set to a folder, each page inspected is saved there. */
export async function person(browser, url: string) {
  const context = await browser.newContext({
    viewport: { width: WIDTHS.desktop, height: 800 },
    locale: 'en-US',
  });
  context.setDefaultTimeout(90_000);
  const page = await context.newPage();
  const { keyboard } = page;
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => request.url().startsWith(url) || faults.push(`outside: ${request.url()}`));

  async function tabTo(locator) {
    const target = await locator.first().elementHandle();
    for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs += 1) {
      if (tabs === MOST_TABS) throw new Error(`The keyboard does not reach ${locator}`);
      await keyboard.press('Tab');
    }
  }

  const control = (name: string) =>
    page
      .getByRole('link', { name, exact: true })
      .or(page.getByRole('button', { name, exact: true }))
      .or(page.locator('summary', { hasText: name }));

  const self = {
    page,
    /** Presses a link, a button or a fold, and stays on the page. */
    async press(name: string) {
      await tabTo(control(name));
      await keyboard.press('Enter');
    },
    /** Presses a link or a button, and waits for the next page. */
    follow: (name: string) => Promise.all([page.waitForEvent('load'), self.press(name)]),
    async download(name: string) {
      const [download] = await Promise.all([page.waitForEvent('download'), self.press(name)]);
      const file = join(tempFolder(), download.suggestedFilename());
      await download.saveAs(file);
      return file;
    },
    async type(label: string, words: string) {
      await tabTo(page.getByLabel(label));
      await keyboard.press('Control+A');
      await keyboard.insertText(words);
    },
    async pick(label: string, value: string) {
      const select = page.getByRole('combobox', { name: label });
      await tabTo(select);
      await keyboard.press('Home');
      const values = await select.evaluate(({ options }) => [...options].map((option) => option.value));
      for (let index = values.indexOf(value); index > 0; index -= 1) await keyboard.press('ArrowDown');
      expect(await select.inputValue()).to.equal(value);
    },
    async tick(label: string) {
      await tabTo(page.getByLabel(label));
      await keyboard.press('Space');
    },
    async choose(label: string, path: string) {
      const opening = page.waitForEvent('filechooser');
      await self.tick(label);
      await (await opening).setFiles(path);
    },
    sees: (words: string) =>
      page.locator('main').getByText(words).filter({ visible: true }).first().waitFor(),
    async signIn(name: string) {
      await page.goto(`${url}/sign-in`);
      await self.type('用户名', name);
      await self.type('密码', PASSWORD);
      await Promise.all([page.waitForEvent('load'), keyboard.press('Enter')]);
    },
    /** At both widths: no serious axe-core finding, nothing wider than the screen, and no fault so far. */
    async inspect(name: string) {
      await page.waitForLoadState('load');
      await page.evaluate(axe.source);
      for (const [device, width] of Object.entries(WIDTHS)) {
        await page.setViewportSize({ width, height: 800 });
        if (process.env.SCREENSHOTS)
          await page.screenshot({
            path: join(process.env.SCREENSHOTS, `${device}-${name}.png`),
            fullPage: true,
          });
        const { violations, passes } = await page.evaluate(() =>
          globalThis.axe.run({ resultTypes: ['violations'] }),
        );
        const serious = violations
          .filter(({ impact }) => impact === 'serious' || impact === 'critical')
          .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
        expect([...serious, ...faults], `${name} on a ${device}`).to.deep.equal([]);
        expect(passes).not.to.have.length(0);
        expect(
          await page.evaluate(() => document.documentElement.scrollWidth),
          `${name} on a ${device}`,
        ).to.equal(width);
      }
    },
  };
  return self;
}
