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
  return ms < 60000 ? `${Math.round(ms / 1000)} s` : `${Math.round(ms / 60000)} min`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
