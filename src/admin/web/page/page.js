// Starts each part of the page.

import {askJson, poll} from './api.js';
import {byId, setText} from './dom.js';
import {offerLookUps} from './look_up.js';
import {showPlots} from './plots.js';
import {RequestView} from './requests.js';
import {watchTrouble} from './trouble.js';

poll(async () => {
  /** @type {Status} */
  const status = await askJson('status');
  setText(byId('about'), `${status.version}, ${status.profile === 'sharif' ? 'Sharif' : 'standard'} profile`);
  byId('type').hidden = status.profile === 'sharif';  // Its rules ignore the type.
  byId('history').hidden = byId('trouble').hidden = !status.has_history;
  byId('no-history').hidden = status.has_history;
  setText(byId('alarm'), status.healthy ? '' : 'A worker does not respond, so some requests get no reply.');
  byId('alarm').hidden = status.healthy;
  showPlots(status);
}, 2000);

offerLookUps();
const requests = new RequestView();
watchTrouble((name) => requests.search(name));
