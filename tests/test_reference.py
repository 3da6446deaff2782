"""The reference names every key and result of every kind, and nothing that does not exist.

Names count only where a reader looks them up, in the parts of the pages that `PLACES` gives:

- in the first cell of a table headed `Key` or `Summary`;
- in a table headed `Table`, with the columns in the last cell, outside brackets. There, "of
  `history`" stands for that table's columns;
- in a paragraph that starts "The figure".

A name with `arch_` stands for its twins in the other models, and one with `_p05` for the other
percentiles.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

import simulator
from simulator.analyses.registry import MODULES, get_kind
from simulator.cases import paths
from simulator.cases.documents import parse_document
from simulator.cases.fields import Count, Quantity
from simulator.io.bundled import example_names, example_text
from simulator.reports.figures import drawings
from simulator.runs.register import TITLES
from tests.support import gauges
from tests.support.cases import changed, normal
from tests.support.ring import RING, UNCHECKED

FOLDER = Path(__file__).parent.parent / "docs/reference"
PAGES = {path.stem: path.read_text("utf-8") for path in FOLDER.glob("*.md")}
COMPARISON = [
    *("forecast", "monitoring#keys", "monitoring#results", "gauges", "readings#keys"),
    *("ring#keys", "ring#under-the-readings"),
]
# A kind has its own page, unless it is listed here. A sweep and a tunnel have results of their own.
PLACES = {kind: [kind] for kind in MODULES} | {
    "comparison": COMPARISON,
    "calibration": [*COMPARISON, "monitoring#results-of-a-calibration"],
    "ring": ["ring#keys", "ring#results", "forecast#keys"],
    "sand": ["sand", "forecast#keys"],
    "relaxation-test": ["relaxation-test", "readings#keys"],
    "sweep": ["results"],
    "tunnel": ["sections"],
}
NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?"

_LINING = {"lining": RING["lining"], "ring": RING["ring"]}
_CREEP = {"creep": {"rate": 0.05}, "excavation.volume_loss": "1.4 %", "tunnel.built": "2019-03-04"}
_CLAY = {"ground.undrained_strength": 190, "ground.shear_modulus": "19 MPa"}
_CELLS = [cell | {"value": list(cell["value"][::10])} for cell in gauges.ring(0, 0, 0)]
_CELLS[0]["value"][40:] = [_CELLS[0]["value"][40]] * len(_CELLS[0]["value"][40:])  # it freezes
_READINGS = {"time": list(gauges.DAYS[::10]), "value": _CELLS, "unit": "kPa"}
# Changes to the examples, which bring out the results that no example has.
VARIANTS = [
    ("ring", UNCHECKED),
    ("ring", {"ring.method": "conventional", "ring.moment_transfer": 0.3}),
    ("ring", _CREEP | _CLAY | {"ring.load": "creep", "stages": None}),
    ("stiff-clay", {"creep.rate": normal(0.05, 0.01), "uncertainty.samples": 64}),
    ("raw-gauge", {"readings.gauge.thermal_factor": "fit"}),
    (
        "comparison",
        {"readings": _READINGS, "limit.warning": 400, "relaxation.beta": normal(0.16, 0.01)},
    ),
    ("calibration", _LINING | _CREEP | _CLAY | {"uncertainty.samples": 256}),
]


class Name(NamedTuple):
    """A key, summary name, table, column or figure. A column has its table."""

    sort: str
    name: str
    table: str = ""

    def __repr__(self):
        return f"{self.sort} {self.name}" + (f" of {self.table}" if self.table else "")


def code(text):
    return re.findall(r"`([^`]+)`", text)


def rows(text, heading):
    """Yield the rows of each table with this first heading, as a mapping from heading to cell."""
    for table in re.findall(rf"^\| {heading} \|.*\n(?:\|.*\n)+", text, re.M):
        head, _, *body = [[c.strip() for c in row.split("|")[1:-1]] for row in table.splitlines()]
        yield from (dict(zip(head, row, strict=True)) for row in body)


def parts(pages):
    """Yield the text under each second-level heading, with the kinds that it describes."""
    for page, text in pages.items():
        for part in re.split(r"^(?=## )", text, flags=re.M):
            anchor = part.partition("\n")[0].strip("# ").lower().replace(" ", "-")
            places = {page, f"{page}#{anchor}"}
            kinds = [kind for kind, own in PLACES.items() if places & set(own)]
            yield part, list(MODULES) if page == "cases" else kinds


def names_in(text):
    for sort in ("Key", "Summary"):
        yield from (
            Name(sort.lower(), name) for row in rows(text, sort) for name in code(row[sort])
        )
    for row in rows(text, "Table"):
        cell = re.sub(r"\([^)]*\)", "", row["Columns"])
        borrowed = re.findall(r"of `(\w+)`", cell)
        for table in code(row["Table"]):
            yield Name("table", table)
            yield from (Name("columns", other, table) for other in borrowed)
            yield from (Name("column", c, table) for c in code(cell) if c not in borrowed)
    for paragraph in re.findall(r"^The figure.*?(?:\n\n|\Z)", text, re.M | re.S):
        yield from (Name("figure", name) for name in code(paragraph))


@cache
def keys():
    """Return each kind's keys. A table such as `ground` needs no row: its keys have them."""
    schemas = {kind: get_kind(kind).schema for kind in MODULES}
    return {
        kind: {
            Name("key", path)
            for path in paths.all_paths(schema)
            if not paths.table_in(paths.annotation_at(schema, paths.split(path)))
        }
        for kind, schema in schemas.items()
    }


def results():
    """Return the names in the results of the examples and their variants, by kind."""
    examples = {name: parse_document(example_text(name)) for name in example_names()}
    found = {kind: set() for kind in PLACES}
    studies = []
    for case in [*examples.values(), *(changed(examples[name], more) for name, more in VARIANTS)]:
        result = simulator.run(case)
        names = {Name("summary", name) for name in result.summary}
        names |= {Name("table", table) for table in result.tables}
        names |= {Name("column", c, table) for table, cs in result.tables.items() for c in cs}
        if "sweep" in case or "sections" in case:
            studies.append(("sweep" if "sweep" in case else "tunnel", result.kind, names))
        else:
            found[result.kind] |= names | {Name("figure", name) for name in drawings(result)}
    for study, kind, names in studies:
        # Its other columns are inputs, or come from the summary and the tables of its kind.
        found[study] |= {
            each
            for each in names
            if each.sort != "column"
            or not ("." in each.name or {each, Name("summary", each.name)} & found[kind])
        }
    return found


def is_listed(real, listed):
    stem = re.sub(r"_p(50|95)$", "_p05", real.name)
    twin = re.sub(r"^(backtest_)?(terzaghi|creep|consolidation|ensemble)_", r"\1arch_", stem)
    if any(real._replace(name=name) in listed for name in (real.name, stem, twin)):
        return True
    lenders = [each.name for each in listed if each.sort == "columns" and each.table == real.table]
    return any(is_listed(real._replace(table=table), listed) for table in lenders)


def faults(pages, real):
    """Hold the pages against each kind's real names, both ways. Only their sorts are looked at."""
    sorts = {each.sort for names in real.values() for each in names}
    listed, found = {kind: set() for kind in PLACES}, set()
    for text, kinds in parts(pages):
        for each in names_in(text):
            if each.sort in sorts and not any(each in real.get(kind, ()) for kind in kinds):
                found.add(f"there is no {each}")
            for kind in kinds:
                listed[kind].add(each)
    for kind, names in real.items():
        found |= {f"{kind} lacks {each}" for each in names if not is_listed(each, listed[kind])}
    return sorted(found)


def edited(page, old, new):
    assert old in PAGES[page]
    return PAGES | {page: PAGES[page].replace(old, new, 1)}


def without_row(page, start):
    return edited(page, re.search(rf"^\| {re.escape(start)}.*\n", PAGES[page], re.M)[0], "")


def test_every_kind_is_listed_with_a_link_to_its_page():
    listed = dict(
        re.fullmatch(r"\[`(.+)`\]\((.+)\.md\)", row["Kind"]).groups()
        for row in rows(PAGES["cases"], "Kind")
    )
    assert set(listed) == set(MODULES)
    assert [kind for kind, page in listed.items() if f'kind = "{kind}"' not in PAGES[page]] == []


def test_the_keys_are_the_schemas():
    assert faults(PAGES, keys()) == []


def test_the_registers_keys_are_listed():
    listed = [key for row in rows(PAGES["register"], "Column") for key in code(row["Column"])]
    assert sorted(listed) == sorted(TITLES)


@pytest.mark.parametrize(
    ("pages", "expected"),
    [
        # Each of these has its last word elsewhere in the manual.
        (without_row("seismic", "`wall.height`"), ["seismic lacks key wall.height"]),
        (without_row("k0", "`ground.friction_angle`"), ["k0 lacks key ground.friction_angle"]),
        (without_row("cases", "`sections`"), sorted(f"{k} lacks key sections" for k in MODULES)),
        (
            edited("k0", "`ground.ocr`", "`ground.ocr`, `tunnel.cover`"),
            ["there is no key tunnel.cover"],
        ),
    ],
)
def test_a_missing_or_invented_key_is_noticed(pages, expected):
    assert faults(pages, keys()) == expected


@pytest.mark.slow
def test_the_results_are_those_of_real_runs_and_a_missing_or_invented_one_is_noticed():
    """One test, so that the cases are run once however the tests are shared out."""
    real = results()
    assert faults(PAGES, real) == []
    assert faults(without_row("ring", "`reserve`"), real) == ["ring lacks summary reserve"]
    assert "k0 lacks table forms" in faults(without_row("k0", "`forms`"), real)
    assert faults(edited("sand", "`radius_m`", "`depth_m`"), real) == [
        "sand lacks column radius_m of spiral",
        "there is no column depth_m of spiral",
    ]
    assert faults(edited("shear-test", "`angles`", "`zone`"), real) == [
        "shear-test lacks figure angles",
        "there is no figure zone",
    ]


def test_ranges_and_defaults_are_the_schemas():
    found = []
    for text, kinds in parts(PAGES):
        for row in rows(text.replace("−", "-"), "Key"):
            for path in code(row["Key"]):
                # The first kind that has the key is the one whose page this is.
                kind = next(kind for kind in kinds if Name("key", path) in keys()[kind])
                if fault := disagreement(get_kind(kind).schema, path, row):
                    found.append(f"{path}: {fault}")
    assert found == []


def number(text):
    return float(text.replace(",", ""))


def disagreement(schema, path, row):
    *parents, key = steps = paths.split(path)
    declared = paths.table_in(paths.annotation_at(schema, parents)).model_fields[key]
    markers = paths.parts_of(paths.annotation_at(schema, steps))
    bounds = next((part for part in markers if isinstance(part, Quantity | Count)), None)
    stated = re.search(rf"({NUMBER})°? to ({NUMBER})", row.get("Range") or row["Meaning"])
    if stated and bounds and tuple(map(number, stated.groups())) != (bounds.least, bounds.most):
        return f"the range is {bounds.range_text}"
    default, said = declared.default, row.get("Default")
    if said is None:
        return None
    if declared.is_required():
        agrees = said == ""
    elif type(default) is str:
        agrees = said.startswith(f"`{default}`")
    elif type(default) in (int, float):
        first = said.strip("`").split(", ")[0]
        quantity = paths.quantity_at(schema, path)
        agrees = bool(first) and default == (quantity.read(first) if quantity else number(first))
    else:
        agrees = True
    return None if agrees else f"the default is {default}"
