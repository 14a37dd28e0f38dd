// The app: the whole product in one page.
import { alarm } from '../../report/page/dom.js';
import { ownPayload } from '../../report/payload/embedded.js';
import '../../report/page/page.css';
import { Workbench } from './workbench.js';
import './app.css';
import type { AppPayload } from '../messages.js';

ownPayload<AppPayload>('app')
  .then((app) => document.body.append(...new Workbench(app).elements))
  .catch((error: unknown) => {
    document.body.prepend(alarm(`This page needs a newer browser: ${String(error)}`));
    throw error;
  });
