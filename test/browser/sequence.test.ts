import { describe, expect, it } from 'vitest';
import { drawn, openReport, pictureOf, place, press } from './browser.js';
import { gradientEcho } from './scans.js';

const scan = gradientEcho();
const laneOf = (page, name) => page.locator(`#diagram .${name}`).innerHTML();

/** The place on the screen of a share of the diagram's time axis. */
async function pointAt(page, share) {
  const { x, y, width } = await page.locator('#diagram .time path').boundingBox();
  return [x + share * width, y - 200];
}

describe('the diagram', () => {
  it('opens on the first TR that acquires, and fits a laptop’s screen', async () => {
    const page = await openReport({ scan });
    expect(await place(page)).toEqual({ tr: 2, row: 4, shown: 'Rows 3 to 4 · 3 ms shown' });
    const { y, height } = await page.locator('#sequence').boundingBox();
    expect(y + height).toBeLessThanOrEqual(730);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(1366);
  });

  it('steps by key, button and field, and k-space follows', async () => {
    const page = await openReport({ scan });
    const before = [await laneOf(page, 'gy'), await laneOf(page, 'gx'), await pictureOf(page, 'kspace')];
    await press(page, 'n', 'n', 'n', 'p');
    expect(await place(page)).toMatchObject({ tr: 4, row: 8 });
    const after = [await laneOf(page, 'gy'), await laneOf(page, 'gx'), await pictureOf(page, 'kspace')];
    expect(after.map((picture, i) => picture === before[i])).toEqual([false, true, false]);
    expect(await page.textContent('#selected')).toContain('slice 1, echo 0, view 3');

    await page.getByRole('button', { name: 'Next TR' }).click();
    await press(page, '.');
    expect(await place(page)).toMatchObject({ tr: 6, row: 11 });
    await page.fill('#row', '9999');
    await press(page, 'Enter');
    expect(await place(page)).toMatchObject({ tr: 17, row: 34 });
  });

  it('plays to the last TR and stops', async () => {
    const page = await openReport({ scan });
    await page.getByLabel('Speed').selectOption('60 TR/s');
    await page.click('#play');
    await page.waitForFunction(() => document.querySelector('#tr').value === '17');
    expect(await page.textContent('#play')).toBe('Play');
  });

  it('zooms from the whole scan down to single samples, and keeps the zoom on a step', async () => {
    const page = await openReport({ scan: gradientEcho({ repeats: 200 }) });
    await press(page, 'a');
    expect((await place(page)).shown).toBe('Rows 1 to 6,402 · 9.603 s shown as an envelope');
    await press(page, ...Array(22).fill('+'));
    expect((await place(page)).shown).toBe('Row 4 · 8 µs shown');
    await page.mouse.move(...(await pointAt(page, 0.5)));
    expect(await page.textContent('#readout')).toMatch(/Gx 3\.06\d* mT\/m/);
    await press(page, 'n');
    expect((await place(page)).shown).toBe('Row 6 · 8 µs shown');
    await press(page, 't');
    expect((await place(page)).shown).toBe('Rows 5 to 6 · 3 ms shown');
  });

  it('zooms about the pointer, pans by a drag and selects by a click', async () => {
    const page = await openReport({ scan });
    const timeUs = async () => 1000 * parseFloat(await page.textContent('#readout span'));
    const [x, y] = await pointAt(page, 0.2);
    await page.mouse.click(x, y);
    expect((await place(page)).row).toBe(3);
    expect(Math.abs((await timeUs()) - 3600)).toBeLessThan(10);

    await page.mouse.wheel(0, -600);
    await page.waitForFunction(() => document.querySelector('#shown').textContent.startsWith('Row 3 '));
    expect(Math.abs((await timeUs()) - 3600)).toBeLessThan(10);

    await page.mouse.down();
    await page.mouse.move(...(await pointAt(page, 0.9)));
    await page.mouse.up();
    await drawn(page);
    expect(Math.abs((await timeUs()) - 3600)).toBeLessThan(10);
    expect((await place(page)).shown).toMatch(/^Row 3 /);
    await press(page, ...Array(8).fill('ArrowLeft'));
    expect((await place(page)).shown).toMatch(/^Rows 2 to 3 /);
  });

  it('is reached by Tab, shows its focus, and lists its keys', async () => {
    const page = await openReport({ scan });
    for (let i = 0; i < 30 && (await page.locator('#diagram:focus').count()) === 0; i++)
      await press(page, 'Tab');
    const outline = await page
      .locator('#diagram:focus')
      .evaluate((host) => getComputedStyle(host).outlineStyle);
    expect(outline).toBe('solid');
    await press(page, 'End');
    expect((await place(page)).tr).toBe(17);
    expect(await page.textContent('#readout')).toMatch(/^49\.5 msrow 34Gx/);
    await press(page, '?');
    expect(await page.getByRole('dialog').innerText()).toContain('previous and next TR');
    await press(page, 'Escape');
    expect(await page.getByRole('dialog').count()).toBe(0);
  });
});
