// Starts each part of the page.

import {askJson, poll} from './api.js';
import {watchBlocking} from './blocking.js';
import {byId, setText} from './dom.js';
import {offerLookUps} from './look_up.js';
import {showPlots} from './plots.js';
import {RequestView} from './requests.js';
import {watchTop} from './top.js';
import {watchTrouble} from './trouble.js';

const requests = new RequestView();

/** @param {string} text */
function search(text) {
  requests.search(text);
  byId('search').focus();
}

/** @param {Status} status */
function offerHousehold({has_household, has_history, can_change}) {
  document.body.classList.toggle('read-only', !can_change);
  if (!has_household || !byId('blocking').hidden) return;
  byId('blocking').hidden = false;
  byId('top').hidden = !has_history;
  watchBlocking();
  if (has_history) watchTop(search);
}

poll(async () => {
  /** @type {Status} */
  const status = await askJson('status');
  setText(byId('about'), `${status.version}, ${status.profile === 'sharif' ? 'Sharif' : 'standard'} profile`);
  byId('type').hidden = status.profile === 'sharif';  // Its rules ignore the type.
  byId('history').hidden = byId('trouble').hidden = !status.has_history;
  byId('no-history').hidden = status.has_history;
  const alarms = status.network_faults.map((fault) => `${fault[0].toUpperCase()}${fault.slice(1)}.`);
  if (!status.healthy) alarms.push('A worker does not respond, so some requests get no reply.');
  setText(byId('alarm'), alarms.join(' '));
  byId('alarm').hidden = alarms.length === 0;
  showPlots(status);
  offerHousehold(status);
}, 2000);

offerLookUps();
watchTrouble(search);
