"""Small SVG drawings on a 100 x 100 page, one for each thing that decides what a browser shows."""

import io

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure

BAR = '<rect id="bar" x="10" y="40" width="80" height="20" {}/>'
STROKE = 'fill="none" stroke="black" stroke-width="8"'
DISK = '<circle cx="50" cy="50" r="30" {}/>'
BITE = '<circle cx="80" cy="50" r="18" style="fill:{}"/>'
HOUSE = '<path d="M10 10L70 10L90 50L40 80L5 45Z" {}/>'
VISIBLE = 'visibility="visible"'
BODIES = {
    "ellipse on an invisible page": '<rect width="100" height="100" fill="none"/>'
    '<ellipse cx="50" cy="50" rx="40" ry="10"/>',
    "white page": '<rect width="100%" height="100%" fill="#fff"/>' + DISK.format(""),
    "faint page": '<path d="M0 0h100v100H0z" fill-opacity=".01"/>' + DISK.format(""),
    "frame": '<rect x=".5" y=".5" width="99" height="99" fill="none" stroke="red"/>'
    + DISK.format(""),
    "rounded rectangle": BAR.format('rx="30" ry="6" transform="rotate(20 50 50)"'),
    "curves": '<path d="M10 50C10 5 40 5 50 30S90 5 90 50Q90 70 70 70T50 90q-9-20-40-40z"/>',
    "arcs with packed flags": '<path d="M30 50a20 10 30 1120-9 9 9 0 0120 30 5 5 0 01-40-21z"/>',
    "relative after z": '<path d="m10 10h40v40h-40zm20 20h50v50h-50z"/>',
    "nonzero star": '<path d="M50 5 78 90 5 36H95L22 90z"/>',
    "evenodd bite": '<path fill-rule="evenodd" d="M10 10H70V70H10zM50 50H70V70H50z"/>',
    "nonzero bite": '<path d="M10 10H70V70H10zM50 50V70H70V50z"/>',
    "overlap": BAR.format("") + DISK.format('fill="teal"'),
    "abutting": '<path d="M10 10 90 20 50 90z"/><path d="M10 10 50 90 5 70z"/>',
    "touching": '<path d="M10 10H50V50H10zM50 50H80V80H50z"/>',
    "white bite": DISK.format("") + '<circle cx="65" cy="50" r="24" fill="white"/>',
    "round stroke": f'<path d="M20 20 80 30 30 80" {STROKE} '
    'stroke-linecap="round" stroke-linejoin="round"/>',
    "mitre": f'<polyline points="20 20 70 40 20 80" {STROKE} stroke-linecap="square"/>',
    "mitre past its limit": f'<polyline points="10 35 80 45 10 55" {STROKE}/>',
    "closed stroke": f'<path d="M20 20Q50 40 80 20L50 80z" {STROKE}/>',
    "stretched stroke": f'<g transform="matrix(1 0 .3 .5 -10 20)">{DISK.format(STROKE)}</g>',
    "lines": f'<g {STROKE}><line x1="10" y1="50" x2="90" y2="50"/><path d="M50 10V90"/></g>',
    "use": f'<defs>{BAR.format("")}</defs><use href="#bar" y="5"/>'
    '<use xlink:href="#bar" transform="rotate(70 50 50)"/>',
    "symbol": '<symbol id="s" viewBox="0 0 10 10" preserveAspectRatio="xMinYMax slice">'
    '<circle cx="5" cy="5" r="5"/></symbol><use href="#s" x="10" y="10" width="80" height="50"/>',
    "nested viewport": '<svg x="20" y="20" width="60" height="30" viewBox="0 0 100 100" '
    f'preserveAspectRatio="none">{DISK.format("")}</svg>',
    "off the page": '<circle cx="90" cy="50" r="40"/>',
    "clip": f'<clipPath id="c">{DISK.format("")}</clipPath>' + BAR.format('clip-path="url(#c)"'),
    "clip by the bounding box": '<clipPath id="c" clipPathUnits="objectBoundingBox">'
    f'<path d="M0 0H1L0 1z"/></clipPath><g clip-path="url(#c)">{DISK.format("")}</g>',
    "classes": "<style>.a{fill:none} g>.a{fill:red} #bar{display:none}</style>"
    + '<circle class="a" r="99"/><g>{}</g>'.format(DISK.format('class="a"'))
    + BAR.format(""),
    "important": "<style>rect{fill:none!important}</style>"
    + BAR.format('style="fill:red"')
    + DISK.format(""),
    "CSS transform": BAR.format(
        'style="transform:rotate(.1turn) scaleX(.5);transform-origin:center"'
    ),
    "hidden": f'<g visibility="hidden">{BAR.format("")}{DISK.format(VISIBLE)}</g>',
    "transparent": BAR.format('fill="#0000"') + DISK.format('opacity=".5"'),
    "gradient": '<linearGradient id="g"><stop stop-color="red"/><stop stop-color="blue"/>'
    "</linearGradient>" + DISK.format('fill="url(#g)"') + BAR.format('fill="url(#no) none"'),
    "units": '<rect x="10%" y="2mm" width=".8in" height="40%" rx="1em"/>',
    "label inside": DISK.format("") + '<text x="45" y="52" font-size="6" fill="red">A</text>',
    "em": '<g font-size="5"><rect x="1em" y="2em" width="9em" height="3em" font-size="200%"/></g>',
    "invalid paint": BAR.format("") + '<g fill="none">{}</g>'.format(DISK.format('fill="null"')),
    "invalid rule": "<style>circle{fill:none} circle{fill:rgb(0,0)}</style>"
    + BAR.format("")
    + DISK.format('style="fill:#12"'),
    "invalid stroke": DISK.format('stroke="undefined" stroke-width="30"'),
    "invalid variable": BAR.format("")
    + '<g fill="none">{}</g>'.format(DISK.format('style="fill:var(--absent)"')),
    "initial paint": '<g fill="none">{}</g>'.format(DISK.format('style="fill:initial"')),
    "current colour": '<g color="#fff">' + BAR.format("") + BITE.format("currentColor") + "</g>",
    "white gradient": '<linearGradient id="g"><stop stop-color="#fff"/></linearGradient>'
    + BAR.format("")
    + BITE.format("url(#g)"),
    "alpha mask": '<mask id="m" style="mask-type:alpha"><rect width="60" height="99"/></mask>'
    + DISK.format('mask="url(#m)"'),
    "mask with a bite": f'<mask id="m" fill="#fff">{BAR.format("")}{BITE.format("#000")}</mask>'
    + DISK.format('mask="url(#m)"'),
    "mask by the bounding box": '<mask id="m" maskContentUnits="objectBoundingBox" width=".8">'
    '<path d="M0 0H1L0 1z" fill="#ddd"/></mask>' + DISK.format('mask="url(#m)"'),
    "inside stroke": f'<mask id="m" fill="white">{HOUSE.format("")}</mask>'
    + HOUSE.format('fill="#999" stroke="black" stroke-width="6" mask="url(#m)"'),
}
COLOURS = """rgb(255 255 255); rgb(100% 100% 100% / 1); hsl(0 0% 100%); hsl(90deg 50 100); #ffff;
hwb(0 100% 0%); lab(100% 0 0); lch(100 0 none); oklab(1 0 0); oklch(100% 0 0); color(srgb 1 1 1);
color(display-p3 1 1 1); color(srgb-linear 1 1 1); color(xyz .95 1 1.09); light-dark(#fff, #000);
rgb(300 300 300); rgb(255 255 255 / 20%); rgb(0 0 0 / 0); oklch(.5 .2 30 / 0%); transparent;
oklch(.5 .2 30); lab(40 50 -60); hwb(200 10% 20%); color(rec2020 0 .4 0); rebeccapurple; blurple"""
BODIES |= {c.strip(): BAR.format("") + BITE.format(c.strip()) for c in COLOURS.split(";")}

# What surrounds a shape in a chart. With any of them, a shape must be read as it is alone.
THIN = 'fill="none" stroke="#888" stroke-width=".4"'
STEPS = range(2, 100, 12)
GRID = "".join(f"M{i} 0V100M0 {i}H100" for i in STEPS)
GUIDES = {
    "grid": f'<path {THIN} d="{GRID}"/>',
    "dashed grid": f'<path {THIN} stroke-dasharray="1 1" d="{GRID}"/>',
    "ruled": "".join(f'<line {THIN} x2="100" y1="{i}" y2="{i}"/>' for i in STEPS),
    "grid of rectangles": "".join(
        f'<rect x="{i}" width=".3" height="100"/><rect y="{i}" width="100" height=".3"/>'
        for i in STEPS
    ),
    "isometric grid": "".join(f'<path {THIN} d="M0 {i}l100 58m0-58l-100 58"/>' for i in STEPS),
    "axes": f'<path {THIN} d="M0 50H97M50 100V3"/><path d="M97 48l3 2-3 2zM48 3l2-3 2 3z"/>'
    '<text x="94" y="57" font-size="5">x</text>',
    "axes like an L": f'<polyline {THIN} points="5 2 5 80 98 80"/>',
    "white grid on grey": '<rect x="2" y="4" width="94" height="88" fill="#ddd"/>'
    + "".join(f'<path stroke="#fff" stroke-width=".5" d="M{i} 4V92"/>' for i in STEPS[1:]),
    "frame with ticks": f'<rect {THIN} x="3" y="7" width="90" height="86"/>'
    + "".join(f'<path {THIN} d="M{i} 93v2"/>' for i in STEPS[1:]),
    "squared paper": '<pattern id="p" width="9" height="9" patternUnits="userSpaceOnUse">'
    f'<path {THIN} d="M9 0H0V9"/></pattern><rect width="100" height="100" fill="url(#p)"/>',
}
SHAPES = {
    "house": HOUSE.format('fill="teal"'),
    "hollow house": HOUSE.format('fill="none" stroke="teal" stroke-width=".3"'),
    "rectangle": BAR.format(""),
    "disk": DISK.format(""),
}


def matplotlib_chart(z, theme, grid=True, filled=True):
    """Matplotlib's SVG of a polygon, with its axes, ticks and labels."""
    with style.context(theme):
        ax = Figure().subplots()
        ax.fill(z.real, z.imag) if filled else ax.plot(
            *np.c_[z.real, z.imag][[-1, *range(len(z))]].T
        )
        ax.set(aspect="equal", title="A shape", xlabel="x")
        ax.grid(grid)
        ax.figure.savefig(file := io.StringIO(), format="svg")
    return file.getvalue()


def drawing(body):
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'viewBox="0 0 100 100">\n{body}</svg>'
    )
