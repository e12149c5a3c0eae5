// Making elements. A string only ever becomes a text node, so nothing from the network can be markup.

/**
 * @param {string} tag With its classes, as in `p.soft.mono`.
 * @param {...(Node|string|null|false)} children
 */
export function make(tag, ...children) {
  const [name, ...classes] = tag.split('.');
  const element = document.createElement(name);
  element.className = classes.join(' ');
  for (const child of children) {
    if (child) element.append(child);
  }
  return element;
}

/** @param {string} word */
export function badge(word, label = word) { return make(`span.badge.${word}`, label); }

/** @param {string} id */
export function byId(id) { return /** @type {HTMLElement} */ (document.getElementById(id)); }

/** @param {string} id */
export function field(id) { return /** @type {HTMLInputElement} */ (byId(id)); }

/**
 * Changes nothing if the text is the same, so that a selection stays and a screen reader does not repeat it.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {number} ms */
export function timeText(ms) {
  if (ms >= 1000) return `${(ms / 1000).toFixed(2)} s`;
  return `${ms.toFixed(ms === 0 || ms >= 10 ? 0 : ms < 1 ? 2 : 1)} ms`;
}

/** @param {number} ms */
export function spanText(ms) {
  const hours = ms / 3600000;
  if (hours >= 2) return hours < 72 ? `${Math.round(hours)} h` : `${Math.round(hours / 24)} days`;
  return ms < 60000 ? `${Math.round(ms / 1000)} s` : `${Math.round(ms / 60000)} min`;
}

/**
 * The time of day, behind its date unless that is today's.
 * @param {string} text
 */
export function dateText(text) {
  const date = new Date(text);
  const time = date.toLocaleTimeString('en-GB');
  return date.toDateString() === new Date().toDateString() ? time :
                                                             `${date.toLocaleDateString('sv')} ${time}`;
}

/**
 * Gives the element a child for each item. It changes nothing if the items are the same, so that the focus
 * and a choice stay.
 * @template Item
 * @param {HTMLElement} element
 * @param {Item[]} items
 * @param {(item: Item) => Node} childOf
 */
export function redraw(element, items, childOf) {
  if (element.dataset.drawn === JSON.stringify(items)) return;
  element.dataset.drawn = JSON.stringify(items);
  element.replaceChildren(...items.map(childOf));
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
