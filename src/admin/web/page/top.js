// The names, devices and blocks with the most requests.

import {askJson, poll} from './api.js';
import {unblockButton} from './blocking.js';
import {byId, counted, make, redraw, setText} from './dom.js';

/** @param {(search: string) => void} onChosen */
export function watchTop(onChosen) {
  /** @param {TopPlace} place */
  function rowOf({name, client, device, rule, requests}) {
    const link =
        make('button.link', device ?? name ?? client ?? '', !!device && make('span.soft', ` ${client}`));
    link.addEventListener('click', () => onChosen(name ?? client ?? ''));
    return make(
        'li', link, make('span.count.mono', requests.toLocaleString('en')),
        !!rule && !!name && unblockButton(name, rule));
  }

  let showsMore = false;
  let isAskedFor = true;
  const refresh = poll(async () => {
    /** @type {TopList} */
    const top = await askJson('top', {span: '1d', last: showsMore ? '25' : '5'});
    if (!isAskedFor && byId('top').querySelector('ol:hover, ol :focus-visible')) return;
    isAskedFor = false;
    setText(
        byId('top-span'),
        `${counted(top.asked, 'request')} held from the last 24 hours, ${
            top.denied.toLocaleString('en')} blocked`);
    for (const [id, places] of Object.entries(
             {names: top.names, clients: top.clients, blocked: top.blocked})) {
      redraw(byId(`top-${id}`), places, rowOf);
    }
    setText(byId('more-top'), showsMore ? 'Show fewer' : 'Show more');
  }, 5000);
  byId('more-top').addEventListener('click', () => {
    showsMore = !showsMore;
    isAskedFor = true;
    refresh();
  });
}
