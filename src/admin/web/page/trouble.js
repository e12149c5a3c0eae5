// The zones and servers that are failing or slow.

import {askJson, poll} from './api.js';
import {badge, byId, counted, make, setText, spanText} from './dom.js';

const fewRows = 3;

/**
 * @param {Trouble} trouble
 * @param {(name: string) => void} onChosen
 */
function rowOf(trouble, onChosen) {
  const zone = trouble.zone === '.' ? 'the root' : trouble.zone;
  const link = make('button.link', make('b', trouble.server ?? zone), trouble.server && ` for ${zone}`);
  link.title = `Show the requests for ${trouble.name}`;
  link.addEventListener('click', () => onChosen(trouble.name));
  const when = `${trouble.bad_walks} of ${counted(trouble.walks, 'walk')}, ${spanText(trouble.age_ms)} ago`;
  return make(
      'li', make('div', badge(trouble.state), link, make('span.when.soft', when)),
      make('p', trouble.reason.replace(`zone ${trouble.zone}: `, '')));
}

/** @param {(name: string) => void} onChosen */
export function watchTrouble(onChosen) {
  let showsAll = false;
  const refresh = poll(async () => {
    /** @type {TroubleList} */
    const {zones, servers, unlisted, span_ms} = await askJson('trouble');
    if (byId('trouble').querySelector('li :focus-visible, li button:hover')) return;
    for (const [id, troubles] of Object.entries({zones, servers})) {
      byId(id).hidden = troubles.length === 0;
      const shown = troubles.slice(0, showsAll ? undefined : fewRows);
      byId(id).lastElementChild?.replaceChildren(...shown.map((each) => rowOf(each, onChosen)));
    }
    const hidden = Math.max(0, zones.length - fewRows) + Math.max(0, servers.length - fewRows);
    setText(byId('trouble-span'), `servers and slow zones by the walks of the last ${spanText(span_ms)}`);
    byId('no-trouble').hidden = zones.length + servers.length > 0;
    byId('more-trouble').hidden = hidden === 0;
    const fewer = `Show fewer${unlisted > 0 ? ` (${unlisted} older ones are not listed)` : ''}`;
    setText(byId('more-trouble'), showsAll ? fewer : `Show ${hidden} more`);
  }, 3000);
  byId('more-trouble').addEventListener('click', () => {
    showsAll = !showsAll;
    refresh();
  });
}
