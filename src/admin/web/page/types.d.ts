// The JSON that the page reads. Only the type checker reads this file.

interface DnsRecord {
  name: string;
  type: string;
  ttl: number;
  data: string;
  chosen?: boolean
}
interface Question {
  name: string;
  type: string
}

interface Reply {
  id: number;
  rcode: string;
  authoritative: boolean;
  truncated: boolean;
  answer: DnsRecord[];
  authority: DnsRecord[];
  additional: DnsRecord[];
}

interface Hop {
  server: string;
  address: string|null;
  port: number|null;
  zone: string|null;
  depth: number;
  for_trust: boolean;
  transport: string;
  question: Question|null;
  rtt_ms: number|null;
  sent_ms: number|null;
  waited_ms: number|null;
  race: string|null;
  why: string|null;
  summary: string;
  useless: boolean;
  rejected: string|null;
  dropped: boolean;
  reply: Reply|null;
}

interface TrustStep {
  kind: string;
  status: string;
  text: string
}
interface Trust {
  status: string;
  repair: {text: string}|null;
  chain: {zone: string; steps: TrustStep[]}[]
}

interface WalkReport {
  question: Question|null;
  profile: string;
  answer: DnsRecord[];
  explanation: string|null;
  hint: string|null;
  dnssec: Trust|null;
  hops: Hop[];
}

interface PastRequest {
  id: number;
  time: string;
  client: string;
  device: string|null;
  count?: number;
  rule: string|null;
  name: string|null;
  type: string|null;
  result: string;
  source: string|null;
  took_ms: number;
  slow: boolean;
  detail: string|null;
}

interface RequestReport extends WalkReport {
  request: PastRequest;
  asker: string;
  origin: string;
  walk: {timing: string; took_ms: number}|null
}
interface LiveReport extends WalkReport {
  done: boolean;
  failed: boolean;
  note?: string|null;
  took_ms?: number;
  timing?: string
}
interface RequestList {
  held: number;
  more: boolean;
  next_before: string;
  error: string|null;
  requests: PastRequest[]
}

interface ListState {
  source: string;
  kind: string;
  groups: string[];
  rules: number;
  age_s: number|null;
  hits: number|null;
  error: string|null;
}
interface OwnRule {
  name: string;
  action: string;
  until: string|null;
}
interface Pause {
  group: string|null;
  until: string;
}
interface BlockingState {
  lists: ListState[];
  rules: OwnRule[];
  pauses: Pause[];
  groups: string[];
}

interface TopPlace {
  name?: string;
  client?: string;
  device?: string|null;
  rule?: string|null;
  requests: number;
}
interface TopList {
  asked: number;
  denied: number;
  names: TopPlace[];
  clients: TopPlace[];
  blocked: TopPlace[];
}

interface Trouble {
  zone: string;
  server: string|null;
  state: string;
  reason: string;
  age_ms: number;
  name: string;
  walks: number;
  bad_walks: number;
}
interface TroubleList {
  zones: Trouble[];
  servers: Trouble[];
  unlisted: number;
  span_ms: number
}

interface Counts {
  ms: number;
  requests: number;
  hits: number;
  misses: number;
  failures: number;
  blocked: number;
  refused: number;
  replies: number;
  slow: number;
  waited_us: number;
}
interface Step extends Counts {
  age_ms: number
}
interface Status {
  version: string;
  profile: string;
  healthy: boolean;
  network_faults: string[];
  has_history: boolean;
  has_household: boolean;
  can_change: boolean;
  steps: Step[]
}
