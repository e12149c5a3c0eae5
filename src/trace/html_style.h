#pragma once

#include <string_view>

namespace rootwalk::trace {

constexpr std::string_view page_style = R"css(
:root { color-scheme: light dark; --page: #fff; --ink: #1c2128; --soft: #57606a; --line: #d0d7de; --card: #f6f8fa;
        --ask: #0550ae; --good: #116329; --mark: #d8f5df; --bad: #b3261e; --warn: #7d4e00; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1117; --ink: #e6edf3; --soft: #9da7b1; --line: #3d444d; --card: #161b22;
          --ask: #79c0ff; --good: #56d364; --mark: #12361f; --bad: #ff8e86; --warn: #e3b341; }
}
body { margin: 0 auto; padding: 1.5rem; max-width: 68rem; font: 15px/1.5 system-ui, sans-serif;
       background: var(--page); color: var(--ink); }
h1 { font-size: 1.5rem; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 1.2rem 0 .3rem; }
p { margin: .3rem 0; overflow-wrap: anywhere; }
td, .arrow, .server { font: 12.5px ui-monospace, "DejaVu Sans Mono", monospace; }
.good { color: var(--good); } .bad { color: var(--bad); } .soft { color: var(--soft); }
.diagram { margin-top: 1rem; }
.sides { display: flex; justify-content: space-between; margin: 0 0 0 2rem; font-size: .8rem; }
.hop { display: grid; grid-template: "number arrows server" auto / 2rem minmax(0, 1fr) 16rem; align-items: center;
       padding: .35rem 0; color: inherit; text-decoration: none; overflow-wrap: anywhere; }
.hop:hover .server, .hop:focus .server { border-color: var(--ask); }
.number { grid-area: number; }
.server { grid-area: server; align-self: stretch; padding: .4rem .6rem; border: 1px solid var(--line);
          border-radius: 6px; background: var(--card); }
.why { display: block; font-family: system-ui, sans-serif; }
.arrows { grid-area: arrows; padding-bottom: .4rem; border-left: 2px solid var(--line); }
.arrow { display: block; position: relative; padding: .35rem .9rem .2rem; border-bottom: 2px solid; }
.out { color: var(--ask); }
.back { border-bottom-style: dashed; }
.lost { border-bottom: 0; }
.out::after, .back::after { content: ""; position: absolute; bottom: -6px; border: 5px solid transparent; }
.out::after { right: -5px; border-left: 9px solid; }
.back::after { left: -5px; border-right: 9px solid; }
.nested { margin: .3rem 0 .3rem .5rem; padding-left: min(1.5rem, 2vw); border-left: 2px dotted var(--soft); }
.secure { color: var(--good); } .insecure { color: var(--warn); } .bogus, .unknown { color: var(--bad); }
.chain { list-style: none; margin: 0; padding: 0; max-width: 50rem; }
.zone { padding: .4rem .8rem; border: 2px solid; border-radius: 6px; background: var(--card); }
.zone h3 { margin: 0; font-size: 1rem; color: var(--ink); overflow-wrap: anywhere; }
.step { display: grid; grid-template-columns: 5.6rem 4rem minmax(0, 1fr); margin: .15rem 0; }
.step.secure .text, .step.insecure .text { color: var(--ink); }
.vouch { position: relative; margin: 0 0 7px 1.2rem; padding: .6rem 0 .5rem .9rem; border-left: 2px solid; }
.branch { margin: 1.2rem 0 0; font-weight: 600; }
.vouch.insecure { border-left-style: dashed; }
.vouch::after { content: ""; position: absolute; left: -7px; bottom: -13px; border: 6px solid transparent;
                border-top: 9px solid; }
details { border: 1px solid var(--line); border-radius: 6px; margin: .4rem 0; background: var(--card); }
summary { padding: .45rem .8rem; cursor: pointer; overflow-wrap: anywhere; }
details > div { padding: 0 .8rem .7rem; overflow-x: auto; }
table { border-collapse: collapse; width: 100%; }
th { text-align: left; padding: .5rem .5rem .1rem; font-size: .8rem; color: var(--soft); }
td { padding: .15rem .5rem; white-space: nowrap; vertical-align: top; }
td.rdata { white-space: normal; overflow-wrap: anywhere; width: 100%; min-width: 14rem; }
tr.chosen { background: var(--mark); font-weight: 600; }
@media (max-width: 44rem) {
  body { padding: .8rem; }
  .sides { display: none; }
  .step { grid-template-columns: 5.6rem minmax(0, 1fr); }
  .step .text { grid-column: 1 / -1; }
  .hop { grid-template: "number server" auto ". arrows" auto / 1.6rem minmax(0, 1fr); }
  .arrows { border-right: 2px solid var(--line); }
  details > div { padding: 0 .4rem .5rem; }
  table, tbody { display: block; }
  tr { display: flex; flex-wrap: wrap; padding: .2rem 0; }
  td, td.rdata { width: auto; min-width: 0; padding: 0 .3rem; white-space: normal; overflow-wrap: anywhere; }
}
)css";

}  // namespace rootwalk::trace
