"""The CSS cascade: each element's properties, from attributes, style sheets and inheritance."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from tinycss2.ast import AtRule, Node, QualifiedRule

from ..ring import check_depth, check_item_count
from .colours import is_valid_paint

Style = dict[str, str]  # an element's attributes and CSS properties, by their names in lower case
_INHERITED = re.compile(
    r"fill|stroke|marker|font|text-anchor|visibility|color$|clip-rule|paint-order|--"
)
_INITIAL_PAINTS = {"fill": "black", "stroke": "none", "color": "black", "stop-color": "black"}
_IN_EM = re.compile(r"([-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20}))e([mx])")
_FONT_SIZE = re.compile(r"(?<![\w.])(\d{0,9}\.?\d{1,20})(px|pt|mm|em|rem|%|$)")
_FONT_UNITS = {"": 1, "px": 1, "pt": 4 / 3, "mm": 96 / 25.4, "rem": 16}  # in pixels
_HARMLESS_AT_RULES = ("font-face", "keyframes", "charset", "namespace", "page")
MAX_CSS = 1_000_000  # characters of all sheets and style attributes, which take about a second
MAX_SELECTOR_TESTS = 1_000_000  # of one selector on one element, which take about as long


class _Declaration(NamedTuple):
    name: str
    value: str
    important: bool


class StyleSheet:
    """All the CSS of a drawing, matched to its elements.

    `declared` holds each element's style before inheritance. `unsupported` names a rule that was
    skipped although it may affect the drawing, if there is one.
    """

    def __init__(self, root: Element):
        self.unsupported = ""
        self._matcher = cssselect2.Matcher()
        self._slow_selectors = 0  # those with no id or class, which are tested on every element
        sheets = _screen_style_sheets(root)
        attributes = {element.get("style", "") for element in root.iter()}
        check_item_count(sum(map(len, [*sheets, *attributes])), "characters of CSS", MAX_CSS)
        for css in [*attributes, *sheets]:
            _check_nesting(css)
        self._inline = {css: _parse_declarations(css) for css in attributes}
        for css in sheets:
            self._add_sheet(css)
        wrappers = list(cssselect2.ElementWrapper.from_xml_root(root).iter_subtree())
        tests = self._slow_selectors * len(wrappers)
        check_item_count(tests, "pairs of selector and element", MAX_SELECTOR_TESTS)
        self.declared = {wrapper.etree_element: self._cascade(wrapper) for wrapper in wrappers}

    def computed_style(self, element: Element, parent: Style) -> Style:
        """The element's style with what it inherits from `parent`, and with no var() or em."""
        inherited = {name: value for name, value in parent.items() if _INHERITED.match(name)}
        scope = inherited | self.declared[element]
        own = {k: _substitute_variables(v, scope) for k, v in self.declared[element].items()}
        em = _font_size(own, float(parent.get("font-size", 16)))
        own = {k: _in_pixels(v, em) for k, v in own.items() if _is_valid(k, v)}
        own |= {k: value for k, value in _INITIAL_PAINTS.items() if own.get(k) == "initial"}
        if own.get("color", "").lower() == "currentcolor":
            del own["color"]
        return inherited | own | {"font-size": repr(em)}

    def is_hidden_inline(self, element: Element) -> bool:
        """Whether the element's own attributes say `display: none`, rather than a style sheet."""
        inline = {d.name: d.value for d in self._inline[element.get("style", "")]}
        return "none" in (element.attrib | inline).get("display", "")

    def _add_sheet(self, css: str) -> None:
        for rule in tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True):
            if rule.type == "qualified-rule":
                self._add_rule(rule)
            elif rule.type == "at-rule" and _may_affect_drawing(rule):
                self.unsupported = f"the CSS rule @{rule.lower_at_keyword:.20}"

    def _add_rule(self, rule: QualifiedRule) -> None:
        try:
            selectors = cssselect2.compile_selector_list(rule.prelude)
        except (cssselect2.SelectorError, RecursionError, SyntaxError, MemoryError):
            self.unsupported = f"the CSS selector {tinycss2.serialize(rule.prelude).strip()!r:.40}"
            return
        declarations = _parse_declarations(rule.content)
        for selector in selectors:
            if selector.pseudo_element:
                continue
            self._matcher.add_selector(selector, declarations)
            if not (selector.id or selector.class_name):
                self._slow_selectors += 1

    def _cascade(self, wrapper: cssselect2.ElementWrapper) -> Style:
        """The element's attributes, overridden by rules, by `style`, and last by `!important`."""
        element = wrapper.etree_element
        declarations = [d for *_, block in self._matcher.match(wrapper) for d in block]
        declarations += self._inline[element.get("style", "")]
        declarations.sort(key=lambda declaration: declaration.important)
        style = {name: value.strip() for name, value in element.attrib.items()}
        style |= {declaration.name: declaration.value for declaration in declarations}
        return {name: value for name, value in style.items() if value not in ("inherit", "unset")}


def referenced_id(text: str) -> str | None:
    """The id in a value of the form url(#id), or None for any other value."""
    match = re.match(r"""url\(\s*["']?#([^"')\s]*)""", text)
    return match[1] if match else None


def _screen_style_sheets(root: Element) -> list[str]:
    """The CSS of the `style` elements, without embedded fonts, which can be megabytes long."""
    return [
        re.sub(r"base64,[\w+/=\s]*", "", "".join(style.itertext()))
        for style in root.iter("style")
        if style.get("type", "text/css") in ("text/css", "") and style.get("media") != "print"
    ]


def _check_nesting(css: str) -> None:
    """Refuse brackets that are nested too deeply, before the parser recurses into them."""
    depth = 0
    for bracket in re.findall(r"[][(){}]", css):
        depth = depth + 1 if bracket in "[({" else max(0, depth - 1)
        check_depth(depth)


def _may_affect_drawing(rule: AtRule) -> bool:
    """Whether a rule such as @media or @import could change what a light screen shows."""
    prelude = tinycss2.serialize(rule.prelude or [])
    body = tinycss2.serialize(rule.content or [])
    keyword = rule.lower_at_keyword
    if re.search(r"print|scheme:\s*dark|font", prelude) or keyword.endswith(_HARMLESS_AT_RULES):
        return False
    return keyword == "import" or bool(body.strip())


def _parse_declarations(source: str | list[Node]) -> list[_Declaration]:
    nodes = tinycss2.parse_blocks_contents(source, skip_comments=True, skip_whitespace=True)
    declarations = [
        _Declaration(node.lower_name, tinycss2.serialize(node.value).strip(), node.important)
        for node in nodes
        if node.type == "declaration"
    ]
    return [d for d in declarations if _is_valid(d.name, d.value)]


def _is_valid(name: str, value: str) -> bool:
    """False for a paint that browsers ignore, such as "null". The next rule in line then counts."""
    return name not in _INITIAL_PAINTS or is_valid_paint(value)


def _font_size(own: Style, inherited: float) -> float:
    """The font's size in pixels, from an element's own properties and its parent's size."""
    if not (match := _FONT_SIZE.search(own.get("font-size", own.get("font", ""))[:200])):
        return inherited
    return float(match[1]) * (_FONT_UNITS | {"em": inherited, "%": inherited / 100})[match[2]]


def _in_pixels(value: str, em: float) -> str:
    """A length in em or ex as a plain number. Any other value stays as it is."""
    if not (match := _IN_EM.fullmatch(value)):
        return value
    return repr(float(match[1]) * (em if match[2] == "m" else em / 2))


def _substitute_variables(value: str, style: Style) -> str:
    """Replace var(--name, fallback) by the style's custom property, or else by the fallback."""

    def look_up(match: re.Match[str]) -> str:
        return style.get(match[1].lower(), match[2] or "")[:200].strip()

    return re.sub(r"var\((--[\w-]+)\s*,?(.*)\)", look_up, value) if "var(" in value else value
