// The report: the views of the scan and the data that its file holds.
import { ownPayload } from '../payload/embedded.js';
import { alarm, el } from './dom.js';
import { themeSwitch } from './theme.js';
import { dataView, navigation, scanViews } from './views.js';
import './page.css';

async function open(): Promise<void> {
  const theme = themeSwitch();
  const { header, sequence, diagnostics, details, prepare } = scanViews(await ownPayload('scan'));
  const main = el('main', {}, sequence, diagnostics, ...details);
  document.body.append(header, main);
  diagnostics.after(dataView(await ownPayload('data')));
  header.append(navigation(main), theme);
  await prepare();
}

open().catch((error: unknown) => {
  document.body.prepend(alarm(`This report could not be opened: ${String(error)}`));
  throw error;
});
