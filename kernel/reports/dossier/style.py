"""How a dossier looks, on a screen and on paper."""

STYLE = """
html { background: #fff; color: #1d1d1d; font: 15px/1.45 Georgia, serif; }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1.2rem; overflow-wrap: break-word; }
h1, h2, h3, th, figcaption, .key { font-family: system-ui, sans-serif; }
h1 { margin-bottom: .2rem; }
h2 { margin-top: 2.2rem; border-bottom: 2px solid #1d1d1d; }
h3 { margin: 1.2rem 0 .2rem; }
h3 small, figcaption small { font-weight: normal; color: #555; }
h2, h3, .lead, .legend { break-after: avoid; }
figure, tr, .phase { break-inside: avoid; }
.row { display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)); gap: .8rem; }
figure { margin: 0; max-width: 44rem; }
img { display: block; width: 100%; height: auto; }
figcaption { text-align: center; font-weight: 600; font-size: .9rem; }
figcaption small { display: block; }
.trouble { color: #a02c00; font-size: .8rem; font-weight: normal; }
table { border-collapse: collapse; width: 100%; font-size: .88rem; }
th, td { padding: .3rem .6rem .3rem 0; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid #1d1d1d; }
td { border-bottom: 1px solid #ddd; white-space: pre-line; overflow-wrap: anywhere; }
td:not(:first-child) { min-width: 5.5rem; }
.legend .key { display: inline-block; margin-right: 1.2rem; }
.key i { display: inline-block; width: .8em; height: .8em; margin-right: .4em;
  outline: 1px solid #555; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
@media screen and (max-width: 40rem) {
  .row { grid-template-columns: 1fr; }
  table { display: block; overflow-x: auto; }
}
@page { margin: 16mm; }
@media print { html { font-size: 9.5pt; } body { margin: 0; padding: 0; max-width: none; } }
"""
