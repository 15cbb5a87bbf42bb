/** Sent inside each page, so that a page needs no second request and no route. A layout may set the variables anew. */
export const STYLES = `
:root { color-scheme: light dark; --page: #f6f7f9; --surface: #fff; --sunken: #f0f2f5; --line: #e1e4ea; --edge: #858d9c;
  --text: #191d26; --quiet: #5a6272; --accent: #4147d5; --on-accent: #fff; --tint: #ecedfd; --good: #136c3a; --good-tint: #e0f5e8;
  --bad: #b4231b; --bad-tint: #fdefed; --radius: 12px }
@media (prefers-color-scheme: dark) { :root { --page: #0f1116; --surface: #181b22; --sunken: #232731; --line: #2b303b; --edge: #69728a;
  --text: #e9ebf1; --quiet: #a0a8b9; --accent: #a3a8ff; --on-accent: #12143a; --tint: #262950; --good: #7bdda3; --good-tint: #16321f;
  --bad: #ff9d94; --bad-tint: #341a19 } }
*, ::before, ::after { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--text); overflow-wrap: break-word; -webkit-text-size-adjust: 100%;
  font: 1rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, Inter, "Helvetica Neue", Arial, sans-serif }
a { color: var(--accent); text-underline-offset: .18em }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
h1 { margin: 0 0 1.25rem; font-size: 1.75rem; line-height: 1.2; letter-spacing: -.02em; overflow-wrap: anywhere }
h2 { margin: 2rem 0 .75rem; font-size: 1.05rem }
pre, .code { font: .875rem/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere }
.bar, main, footer { max-width: 60rem; margin: 0 auto; padding: 0 1.25rem }
body > header { background: var(--surface); border-bottom: 1px solid var(--line) }
.bar { display: flex; flex-wrap: wrap; align-items: center; gap: .25rem 1.25rem; min-height: 3.5rem; padding-block: .5rem }
.brand { display: flex; align-items: center; gap: .55rem; color: var(--text); font-weight: 700; text-decoration: none }
.brand::before { content: ""; flex: none; width: 1.1rem; height: 1.1rem; border: .3rem solid var(--accent); border-radius: .35rem }
.menu, .tabs { display: flex; flex-wrap: wrap; gap: .25rem }
.menu a, .tabs a { padding: .35rem .75rem; border-radius: 8px; color: var(--quiet); font-size: .9375rem; font-weight: 500; text-decoration: none }
.menu a:hover, .tabs a:hover { background: var(--sunken); color: var(--text) }
.menu a[aria-current], .tabs a[aria-current] { background: var(--tint); color: var(--accent) }
.tabs { margin-bottom: 1rem }
.filters { display: flex; flex-wrap: wrap; align-items: center; gap: .6rem 1.5rem; margin-bottom: 1rem }
.filters .tabs { align-items: center; margin: 0 }
.filters span { margin-right: .25rem; font-size: .875rem; font-weight: 600 }
.search { display: flex; flex: 1 1 16rem; gap: .5rem }
.filters .search { max-width: 26rem }
select + .search { margin-top: .5rem }
.search button { flex: none }
button[hidden] { display: none }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%) }
.notice { margin: 0; padding: .7rem 1rem; border-radius: 8px; background: var(--tint); font-size: .9375rem }
section { margin-top: 2rem }
section .heading { margin-bottom: .6rem }
section h2, section > p { margin: 0 }
section .button { min-height: 2.1rem; padding: .2rem .75rem }
.extra, .extra form { display: flex; flex-wrap: wrap; align-items: center; gap: .75rem; margin-left: auto; color: var(--quiet); font-size: .9375rem }
.extra button { min-height: 2.1rem; padding: .2rem .75rem }
main { padding-block: 2rem 1rem }
main > form, main > p { margin-block: 1rem }
footer { display: flex; flex-wrap: wrap; gap: .25rem 1rem; padding-block: .5rem 2rem; color: var(--quiet); font-size: .8125rem }
footer a { color: inherit; padding-block: .2rem; text-decoration: none }
footer a:hover { text-decoration: underline }
.trail { display: flex; flex-wrap: wrap; margin-bottom: .35rem; font-size: .875rem }
.trail a { padding-block: .15rem; color: var(--quiet); text-decoration: none; overflow-wrap: anywhere }
.trail a:hover { color: var(--accent) }
.trail a::after { content: "/" / ""; margin: 0 .5rem; opacity: .5 }
.heading { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .75rem 1rem; margin-bottom: 1.25rem }
.heading h1 { margin: 0; min-width: 0 }
.buttons { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem }
button, .button { display: inline-flex; align-items: center; justify-content: center; min-height: 2.5rem; padding: .4rem 1rem; border: 1px solid var(--line);
  border-radius: 8px; background: var(--surface); color: var(--text); font: inherit; font-size: .9375rem; font-weight: 600; text-decoration: none;
  cursor: pointer; box-shadow: 0 1px 2px #0000000d }
button:hover, .button:hover { border-color: var(--edge) }
.primary, .primary:hover { border-color: var(--accent); background: var(--accent); color: var(--on-accent) }
.danger, .danger:hover { border-color: var(--bad); background: var(--bad); color: var(--surface) }
.primary:hover, .danger:hover { filter: brightness(1.1) }
.card { background: var(--surface); border: 1px solid var(--line); border-radius: var(--radius); box-shadow: 0 1px 2px #0000000a }
.delete { position: relative }
.delete summary { color: var(--bad); list-style: none }
.delete summary::-webkit-details-marker { display: none }
.delete form { position: absolute; z-index: 1; top: calc(100% + .5rem); right: 0; width: 16rem; padding: 1rem; box-shadow: 0 8px 28px #0000002e }
.delete p { margin: 0 0 .75rem; font-size: .9375rem }
table { width: 100%; border-collapse: collapse; font-size: .9375rem }
th, td { padding: .75rem 1rem; text-align: left }
thead th { padding-block: .55rem; color: var(--quiet); font-size: .8125rem; font-weight: 600 }
thead a { display: inline-block; padding-block: .15rem; color: inherit; text-decoration: none }
thead a:hover, [aria-sort] a { color: var(--text) }
[aria-sort=ascending] a::after { content: " ↑" / "" }
[aria-sort=descending] a::after { content: " ↓" / "" }
tbody tr { border-top: 1px solid var(--line) }
tbody th { min-width: 11rem; font-weight: 600; overflow-wrap: anywhere }
tbody th a { color: var(--text); text-decoration: none }
tbody th a:hover { color: var(--accent); text-decoration: underline }
td { color: var(--quiet) }
td time { white-space: nowrap }
.listing { overflow-x: auto }
.number { text-align: right; font-variant-numeric: tabular-nums }
.paging { justify-content: flex-end; margin-top: 1rem }
.empty { padding: 3.5rem 1.25rem; text-align: center; color: var(--quiet) }
.empty h1 { margin: .25rem 0 .5rem; color: var(--text) }
.empty p { margin: 0 auto; max-width: 34rem }
.empty .buttons { justify-content: center; margin-top: 1.5rem }
.empty ul { display: inline-block; text-align: left }
.status { color: var(--accent); font-weight: 700; letter-spacing: .08em }
.badge { display: inline-block; margin-block: .1rem; padding: .05rem .6rem; border-radius: 1rem; background: var(--sunken); color: var(--quiet); font-size: .8125rem; font-weight: 600 }
.badge.choice { background: var(--tint); color: var(--accent) }
.badge.yes { background: var(--good-tint); color: var(--good) }
.none { color: var(--quiet) }
.text { white-space: pre-wrap }
dl, dd { margin: 0 }
dl > div { display: grid; grid-template-columns: 11rem minmax(0, 1fr); align-items: baseline; gap: 0 1rem }
dl.card > div { padding: .8rem 1.25rem }
dl.card > div + div { border-top: 1px solid var(--line) }
dl dl > div { grid-template-columns: 7rem minmax(0, 1fr) }
dt { color: var(--quiet); font-size: .9375rem }
dd ol { margin: 0; padding-left: 1.5rem }
.data { padding: 1rem 1.25rem }
.tiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: .75rem }
.tiles a { display: flex; justify-content: space-between; gap: 1rem; padding: 1rem 1.25rem; color: var(--text); font-weight: 600; text-decoration: none }
.tiles a::after { content: "→" / ""; color: var(--accent) }
.tiles a:hover { border-color: var(--accent) }
main:has(> .fields), main:has(> .fields) + footer { max-width: 38rem }
.fields { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1.15rem; padding: 1.5rem }
.fields .buttons { margin-top: .35rem }
label { display: block; margin-bottom: .3rem; font-size: .9375rem; font-weight: 600 }
label small { margin-left: .35rem; color: var(--quiet); font-size: .8125rem; font-weight: 400 }
input, select, textarea { display: block; width: 100%; min-height: 2.6rem; padding: .5rem .7rem; border: 1px solid var(--edge); border-radius: 8px;
  background: var(--surface); color: inherit; font: inherit }
:is(input, select, textarea):focus-visible { outline-offset: -1px }
select { appearance: none; padding-right: 2.25rem; background: linear-gradient(45deg, #0000 50%, var(--quiet) 50%) right 1.15rem center / 5px 5px no-repeat,
  linear-gradient(135deg, var(--quiet) 50%, #0000 50%) right calc(1.15rem - 5px) center / 5px 5px no-repeat var(--surface) }
@media (forced-colors: active) { select { appearance: auto } }
textarea { resize: vertical }
input[type=file] { padding: .35rem; border-style: dashed }
::file-selector-button { margin-right: .75rem; padding: .3rem .75rem; border: 0; border-radius: 6px; background: var(--sunken); color: inherit; font: inherit }
input[type=checkbox] { flex: none; width: 1.25rem; height: 1.25rem; min-height: 0; margin: 0; accent-color: var(--accent) }
.check { display: flex; align-items: center; gap: .6rem; margin: 0; padding-block: .15rem; cursor: pointer }
.check.minor { margin-bottom: .4rem; font-weight: 400 }
.hint, .error { margin: .3rem 0 0; color: var(--quiet); font-size: .8125rem }
.error { color: var(--bad); font-size: .875rem; font-weight: 600 }
[aria-invalid=true] { border-color: var(--bad); box-shadow: 0 0 0 1px var(--bad) }
.alert { padding: .85rem 1rem; border-left: 4px solid var(--bad); border-radius: 8px; background: var(--bad-tint); font-size: .9375rem }
.alert p { margin: 0 }
.alert ul { margin: .25rem 0 0; padding-left: 1.25rem }
.alert li { padding-block: .1rem }
.alert a { color: var(--bad) }
@media (max-width: 42rem) {
  .bar, main, footer { padding-inline: 1rem }
  .menu:has(+ .extra) { order: 1; flex-basis: 100% }
  main { padding-top: 1.25rem }
  h1 { font-size: 1.5rem }
  .heading .buttons { position: relative; margin-left: auto }
  .delete { position: static }
  .fields { padding: 1.1rem }
  dl.card > div { grid-template-columns: minmax(0, 1fr); padding: .65rem 1rem }
  dl dl > div { grid-template-columns: 5.5rem minmax(0, 1fr) }
  dt { font-size: .8125rem }
  .listing :is(table, thead, tbody) { display: block }
  .listing tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: .15rem .7rem; padding: .7rem 1rem }
  .listing :is(th, td) { padding: 0; min-width: 0 }
  .listing thead tr:has(a)::before { content: "Sort by" / ""; color: var(--quiet); font-size: .8125rem }
  section .listing thead { display: none }
  section .listing tbody tr:first-child { border: 0 }
  .listing thead a { color: var(--accent) }
  .listing tbody th { flex-basis: 100%; font-size: 1rem }
  .listing td { font-size: .8125rem; color: var(--text) }
  .listing td::before { content: attr(data-label) " " / ""; color: var(--quiet) }
  .listing td:has(> .none) { display: none }
}
`
