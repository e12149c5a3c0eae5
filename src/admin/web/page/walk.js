// One walk: its result, a waterfall of its hops, their packets, and the chain of trust.

import {badge, make, timeText} from './dom.js';

/** @param {Hop} hop */
const lengthOf = (hop) => hop.rtt_ms ?? hop.waited_ms ?? 0;

/**
 * @param {WalkReport} report
 * @param {boolean} isFailure
 */
export function verdict(report, isFailure) {
  const lines = report.answer.map((record) => make('p.mono', `${record.name} ${record.type} ${record.data}`));
  const tone = lines.length > 0 ? 'good' : isFailure ? 'bad' : 'soft';
  if (lines.length === 0) lines.push(make('p', make('b', 'No answer: '), report.explanation));
  for (const remark of [report.dnssec?.repair?.text, report.hint]) {
    if (remark) lines.push(make('p', remark));
  }
  return make(`div.verdict.${tone}`, ...lines);
}

/**
 * @param {string} title
 * @param {DnsRecord[]} records
 */
function section(title, records) {
  const rows = records.map(
      (record) => make(
          `div.record.mono${record.chosen ? '.chosen' : ''}`,
          ...[record.name, String(record.ttl), record.type, record.data].map((text) => make('span', text))));
  return rows.length > 0 ? [make('h4', title), ...rows] : [];
}

/** @param {Hop} hop */
function packets(hop) {
  const {question, reply} = hop;
  const box = make(
      'div.packets', hop.why && make('p', `Why this server: ${hop.why}.`), make('h4', 'Query'),
      make(
          'p.mono',
          `${question?.name} ${question?.type}, to ${hop.address ?? hop.server} over ${
              hop.transport.toUpperCase()}, ` +
              `${timeText(hop.sent_ms ?? 0)} into the walk`),
      make('h4', 'Reply'));
  if (!reply) {
    box.append(make('p', hop.summary));
    return box;
  }
  const head =
      [reply.rcode, `id ${reply.id}`, reply.authoritative && 'authoritative', reply.truncated && 'truncated'];
  box.append(
      make('p.mono', head.filter(Boolean).join(', ')), ...section('Answer', reply.answer),
      ...section('Authority', reply.authority), ...section('Additional', reply.additional));
  return box;
}

/** @param {Hop} hop */
function kindOf(hop) {
  if (!hop.reply) return hop.dropped ? 'dropped' : 'silent';
  if (hop.useless) return 'useless';
  return hop.for_trust ? 'trust' : 'replied';
}

/**
 * @param {Hop} hop
 * @param {boolean} isSharif Its own hops all ask the same.
 */
function hopRow(hop, isSharif) {
  const kind = kindOf(hop);
  const server = hop.port ? `${hop.server} port ${hop.port}` : hop.server;
  const purpose = hop.for_trust ? ', for the chain of trust' : hop.depth > 0 ? ', to find a server' : '';
  const asked = hop.question && (!isSharif || hop.depth > 0) ?
      ` ${hop.question.name} ${hop.question.type}${purpose}` :
      '';
  const zone = hop.zone === null ? '' : hop.zone === '.' ? ' (root)' : ` (${hop.zone})`;
  const who = make(
      'span.who', make('span', make('b.mono', server), make('span.soft', zone), asked),
      make(kind === 'silent' || kind === 'useless' ? 'span.bad' : 'span.soft', hop.summary));
  who.style.setProperty('--depth', String(hop.depth));
  const track = make(
      'span.track', make('span.lane', make(`span.span.${kind}`)),
      make('span.mono.soft', timeText(lengthOf(hop))));
  return make('li', make('details', make('summary.hop', who, track), packets(hop)));
}

/** A waterfall that hops can be added to, while the rows that a reader has opened stay open. */
export class Waterfall {
  constructor() {
    this.end = make('span');
    this.rows = make('ol.waterfall');
    this.element = make('div', make('div.axis', make('span.scale', make('span', '0'), this.end)), this.rows);
    this.element.hidden = true;
  }

  /**
   * @param {WalkReport} report
   * @param {number} took The whole walk's time, once it has ended.
   */
  show({hops, profile}, took = 0.01) {
    this.element.hidden = hops.length === 0;
    this.rows.append(
        ...hops.slice(this.rows.children.length).map((hop) => hopRow(hop, profile === 'sharif')));
    // A reply is validated some hops after it came.
    hops.forEach((hop, index) => {
      const row = this.rows.children[index];
      if (hop.rejected && !row.querySelector('.useless')) row.replaceWith(hopRow(hop, false));
    });
    const total = Math.max(took, ...hops.map((hop) => (hop.sent_ms ?? 0) + lengthOf(hop)));
    this.end.textContent = timeText(total);
    hops.forEach((hop, index) => {
      const {style} = /** @type {HTMLElement} */ (this.rows.children[index]);
      style.setProperty('--start', `${100 * (hop.sent_ms ?? 0) / total}%`);
      style.setProperty('--length', `${100 * lengthOf(hop) / total}%`);
    });
    return this.element;
  }
}

/** @param {Trust|null} trust */
export function chainOfTrust(trust) {
  if (!trust) return null;
  /** @type {Record<string, string>} */
  const marks = {secure: 'ok', insecure: 'unsigned', bogus: 'broken', unknown: 'failed'};
  const zones = trust.chain.map(
      ({zone, steps}) => make(
          'li', make('b', zone === '.' ? 'The root' : zone),
          ...steps.map(
              (step) => make(
                  'div.step', make('span', badge(step.status, marks[step.status])),
                  make('span.soft', step.kind === 'ds' ? 'DS' : step.kind), make('span', step.text)))));
  return make(
      'div', make('div.bar', make('h3', 'Chain of trust'), badge(trust.status)), make('ol.chain', ...zones));
}
