"""A sheet or its key, as plain text or as a web page that needs nothing else and prints well."""

import re
import textwrap
from collections.abc import Iterable
from html import escape

from ._city import NAMES, SIDE, USERS, City
from ._question import REASONING_MARKS, Part, Question
from ._sheet import Sheet

_STYLE = """
body { font: 11pt/1.45 Georgia, serif; max-width: 46em; margin: 2em auto; padding: 0 1em }
h1, h2 { font-family: system-ui, sans-serif; line-height: 1.2; overflow-wrap: anywhere }
h1 { font-size: 1.6em } h2 { font-size: 1.1em; margin: 1.3em 0 0.3em }
p, ol { margin: 0.4em 0 } li { margin: 0.3em 0 } sub, sup { line-height: 0 }
svg { display: block; width: 100%; max-width: 11cm; margin: auto; font: 9px system-ui, sans-serif }
pre { font-size: 8.5pt; background: #f3f4f6; padding: 0.8em; overflow-x: auto }
section, pre { break-inside: avoid } article + article { break-before: page }
.blank { float: right; margin-left: 1em; white-space: nowrap } li { display: flow-root list-item }
.key { font-size: 9.5pt; line-height: 1.3 } .key h2 { margin-top: 0.7em } .key li { margin: 0 }
@page { margin: 16mm } @media print { body { margin: 0; max-width: none } }
"""


def _instructions(sheet: Sheet) -> list[str]:
    city, radio = sheet.city, sheet.city.radio
    return [
        f"There are {sheet.marks} marks. Each question bears the number of its chapter. Parts (a) "
        f"to (c) earn one mark each, and (d) earns {REASONING_MARKS}. Show your working. Three "
        "significant figures are enough in an answer, but keep every digit on the way, since some "
        "answers are small differences of large numbers. Equation numbers are the paper's.",
        f"The UAV may fly over the square from (0, 0) to ({SIDE}, {SIDE}), at 50 m or higher. "
        f"Lengths are in metres. The base station's budget is {city.bs_power_dbm} dBm, and the "
        f"UAV's is {city.uav_power_dbm} dBm. Each of the {USERS} users has W_U = "
        f"{city.bandwidth_mhz} MHz, and the backhaul has {USERS} W_U. The noise is "
        f"{radio.noise_dbm_per_hz:g} dBm per hertz. A clear link has α_1 = {radio.los_exponent:g} "
        f"and β_1 = {radio.los_gain_db:g} dB, and a blocked one α_2 = {radio.nlos_exponent:g} and "
        f"β_2 = {radio.nlos_gain_db:g} dB. Below are the positions, written as Python.",
    ]


def _as_code(city: City) -> str:
    boxes = "".join(f"    {(*box,)},  # {n}\n" for n, box in zip(NAMES, city.boxes, strict=True))
    powers = f"bs_power_dbm={city.bs_power_dbm}, uav_power_dbm={city.uav_power_dbm}"
    return f"""import uavlib as uv

base_station = {city.terminals[0]}
users = {list(city.terminals[1:])}  # users 1, 2 and 3
boxes = [  # west, south, east, north, height
{boxes}]
buildings = [uv.Building([(w, s), (e, s), (e, n), (w, n)], h) for w, s, e, n, h in boxes]
scene = uv.Scene(buildings, users, base_station, area=(0, 0, {SIDE}, {SIDE}))
radio = uv.Radio({powers}, user_bandwidth_mhz={city.bandwidth_mhz})"""


def _answer(part: Part) -> str:
    return f"{part.value:.5g} ± {part.tolerance:.2g} {part.unit}".strip()


def _heading(question: Question) -> str:
    return f"{question.chapter}. {question.title}"


def sheet_text(sheet: Sheet) -> str:
    blocks = ["Problem sheet", *map(_wrapped, _instructions(sheet)), _as_code(sheet.city)]
    for q in sheet.questions:
        asks = [p.text + (f" [{p.unit}]" if p.unit else "") for p in q.parts]
        blocks.append("\n".join([_heading(q), _wrapped(q.text), *_lettered([*asks, q.explain])]))
    return "\n\n".join(blocks)


def key_text(sheet: Sheet) -> str:
    blocks = [f"Key to the sheet with seed {sheet.seed}"]
    for q in sheet.questions:
        answers = [f"{_answer(p)}. {p.working}" for p in q.parts]
        blocks.append("\n".join([_heading(q), *_lettered([*answers, q.explanation])]))
    return "\n\n".join(blocks)


def _wrapped(text: str, label: str = "") -> str:
    return textwrap.fill(text, 88, initial_indent=label, subsequent_indent=" " * len(label))


def _lettered(items: list[str]) -> list[str]:
    return [_wrapped(item, f"  ({letter}) ") for letter, item in zip("abcd", items, strict=True)]


def page(title: str, articles: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>\n{''.join(articles)}</html>\n"
    )


def sheet_article(sheet: Sheet, student: str = "") -> str:
    """What the student gets. It holds neither the answers nor the seed."""
    blocks = [f"<h1>Problem sheet{escape(student and f' for {student}')}</h1>"]
    blocks += [f"<p>{_typeset(text)}</p>" for text in _instructions(sheet)]
    blocks += [_plan(sheet.city), f"<pre>{escape(_as_code(sheet.city))}</pre>"]
    for q in sheet.questions:
        asks = [
            f'{_typeset(p.text)} <span class="blank">{label}: {"_" * 10} {escape(p.unit)}</span>'
            for label, p in q.labelled_parts.items()
        ]
        blocks.append(_section(q, f"<p>{_typeset(q.text)}</p>", [*asks, _typeset(q.explain)]))
    return "<article>{}</article>\n".format("\n".join(blocks))


def key_article(sheet: Sheet, student: str = "") -> str:
    blocks = [f"<h1>Key{escape(student and f' for {student}')}</h1>"]
    blocks.append(f"<p>Seed: {escape(sheet.seed)}</p>")
    for q in sheet.questions:
        answers = [f"<b>{escape(_answer(p))}.</b> {_typeset(p.working)}" for p in q.parts]
        blocks.append(_section(q, "", [*answers, _typeset(q.explanation)]))
    return '<article class="key">{}</article>\n'.format("\n".join(blocks))


def _section(question: Question, opening: str, items: list[str]) -> str:
    listed = "".join(f"<li>{item}</li>" for item in items)
    heading = escape(_heading(question))
    return f'<section><h2>{heading}</h2>{opening}<ol type="a">{listed}</ol></section>'


def _typeset(text: str) -> str:
    """Turn q_U, d^2, sqrt and minus signs into what a reader expects."""
    text = re.sub(r"_([A-Z]|\d+)", r"<sub>\1</sub>", escape(text))
    text = re.sub(r"\^(?:(\d)|\((.*?)\))", lambda m: f"<sup>{m[1] or m[2]}</sup>", text)
    text = re.sub(r"(?<=[ (])-(?=[ \d])", "−", text)
    return text.replace("sqrt", "√").replace(" = ", "&nbsp;=&nbsp;")


def _plan(city: City) -> str:
    """The city from above, in the book's colours. In SVG, y runs downwards."""

    def words(x: float, y: float, text: object, anchor: str = "middle") -> str:
        return f'<text x="{x}" y="{SIDE - y + 3}" text-anchor="{anchor}">{text}</text>'

    shapes = [f'<rect width="{SIDE}" height="{SIDE}" fill="none" stroke="#999"/>']
    for tick in range(0, SIDE + 1, 50):
        shapes += [words(tick, -12, tick), words(-9, tick, tick, "end")]
    shapes += [words(SIDE / 2, -25, "x (m)"), words(-9, SIDE - 25, "y (m)", "end")]
    for name, (west, south, east, north, height) in zip(NAMES, city.boxes, strict=True):
        size = f'width="{east - west}" height="{north - south}"'
        shapes.append(f'<rect x="{west}" y="{SIDE - north}" {size} fill="#d5d9df" stroke="#888"/>')
        x, y = (west + east) / 2, (south + north) / 2
        shapes += [words(x, y + 5, name), words(x, y - 6, f"{height} m")]
    shapes += [f'<path d="M0 {SIDE - 6}l6 10h-12z"/>', words(8, 7, "base station", "start")]
    for k, (x, y, _) in enumerate(city.terminals[1:], start=1):
        shapes.append(f'<circle cx="{x}" cy="{SIDE - y}" r="6" fill="#0072b2"/>')
        shapes.append(f'<g fill="white">{words(x, y, k)}</g>')
    label = "A plan of nine buildings, A to I, the base station and users 1 to 3"
    frame = f"-40 -10 {SIDE + 60} {SIDE + 45}"
    return f'<svg viewBox="{frame}" role="img" aria-label="{label}">{"".join(shapes)}</svg>'
