#pragma once

#include <string_view>

namespace rootwalk::trace {

constexpr std::string_view page_style = R"css(
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --soft: #57606a; --line: #d0d7de; --card: #f6f8fa;
        --ask: #0550ae; --good: #116329; --mark: #d8f5df; --bad: #b3261e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --ink: #e6edf3; --soft: #9da7b1; --line: #3d444d; --card: #161b22;
          --ask: #79c0ff; --good: #56d364; --mark: #12361f; --bad: #ff8e86; }
}
body { margin: 0 auto; padding: 1.5rem; max-width: 68rem; font: 15px/1.5 system-ui, sans-serif;
       background: var(--page); color: var(--ink); }
h1 { font-size: 1.5rem; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 1.2rem 0 .3rem; }
p { margin: .3rem 0; overflow-wrap: anywhere; }
td, .data, svg text { font: 12.5px ui-monospace, "DejaVu Sans Mono", monospace; }
.good { color: var(--good); } .bad { color: var(--bad); } .soft { color: var(--soft); }
.diagram { overflow-x: auto; margin-top: 1rem; }
svg rect { fill: var(--card); stroke: var(--line); }
svg .life { stroke: var(--line); }
svg .ask { color: var(--ask); }
svg .arrow { stroke: currentColor; stroke-width: 1.5; fill: none; }
svg .back { stroke-dasharray: 5 3; }
svg text, svg polygon { fill: currentColor; }
svg a { color: inherit; text-decoration: none; }
svg a text { paint-order: stroke; stroke: var(--page); stroke-width: 5px; }
svg a:hover text { text-decoration: underline; }
details { border: 1px solid var(--line); border-radius: 6px; margin: .4rem 0; background: var(--card); }
summary { padding: .45rem .8rem; cursor: pointer; overflow-wrap: anywhere; }
details > div { padding: 0 .8rem .7rem; overflow-x: auto; }
table { border-collapse: collapse; width: 100%; }
th { text-align: left; padding: .5rem .5rem .1rem; font-size: .8rem; color: var(--soft); }
td { padding: .15rem .5rem; white-space: nowrap; }
td.rdata { white-space: normal; overflow-wrap: anywhere; width: 100%; min-width: 14rem; }
tr.chosen { background: var(--mark); font-weight: 600; }
)css";

}  // namespace rootwalk::trace
