"""A sheet's headings, units, sub-headings and ditto marks, and the option that settles a column."""

import tomllib

import pytest

from simulator import CaseError
from simulator.runs.sections.table import chainage_of
from simulator.runs.sheets import Sheet
from tests.support.cases import metro, normal

CASE = metro({"kind": "comparison"})


def opened(text, key="sections", **options):
    return Sheet(key, text.encode(), "sheet.csv", CASE, options)


def column(text, path="tunnel.cover", **options):
    return [row.get(path) for row in opened(text, **options).rows()]


@pytest.mark.parametrize(
    ("text", "covers"),
    [
        *((f"Ring,Cover\nA,31\nB,{mark}\nC,{mark}\n", [31] * 3) for mark in ('""""', "〃", "Do.")),
        ("Ring,Cover\nA,31\nB,''\nC,–\nD,as above\n", [31, 31, None, None]),
        ("Ring,Cover\nA,'\nB,=\n", ["'", "="]),
        ("Units: ft\nRing,Cover\nA,82\nB,20 m\n", ["82 ft", "20 m"]),
        ("Units:,feet,psf\n\nRing,Cover\nA,82\n", ["82 feet"]),
        ("Schedule of rings (ft)\nRing,Cover\nA,82\n", ["82 ft"]),
        ("单位：cm\nRing,Cover\nA,2500\n", ["2500 cm"]),
        ("Cover in ft and chainage in m\nRing,Cover\nA,82\n", ["82 ft"]),
        ("All dimensions in mm. Cover in m\nRing,Cover\nA,25\n", ["25 m"]),
        ("Chainages in km\nUnit: Geotechnics\nUnits: SI\nRing,Cover\nA,25\n", [25]),
        ("Ring,Cover（ft）\nA,82\n", ["82 ft"]),
        ("Units: ft\nRing,Cover (m)\nA,25\n", ["25 m"]),
        ("Ring,Cover\nR1,82\n\nAll depths are in feet.\n", ["82 feet"]),
        ("Ring,Cover\nR1,82\n# units = ft\n", ["82 ft"]),
        ("Rings in a row, built in 2020 (rev. B)\nRing,Cover\nA,25\n", [25]),
        ("Units: m\nRing,Cover\nR1,25\nUnits: ft\nRing,Cover\nR2,82\n", ["25 m", "82 ft"]),
        ("Ring,Cover (m),Beta\nA,20,1\nRing,Beta,Cover (ft)\nB,1,82\n", ["20 m", "82 ft"]),
        ("Ring,Cover\nA,20\n\nRing,Beta,Cover\nB,1,22\n", [20, 22]),
        ("Ring,Cover\n,ft\nA,80\nRing,Cover\nB,82\n", ["80 ft", "82 ft"]),
        ("Ring,Cover\nNo.,(ft)\nA,80\n,(m)\nB,25\n", ["80 ft", "25 m"]),
        ("Ring,Geometry,\n,Chainage,Cover (m)\nA,5,20\n", ["20 m"]),
        ("Ring,Tunnel,Water\nno,cover (m),table (m)\nA,20,3\n", ["20 m"]),
        (",Depths (ft),\nRing,Water table,Cover\nA,5,80\n", ["80 ft"]),
        ("Section:,East,Date:,May\nRing,Cover\nA,20\n", [20]),
        ("Ring,Cover\nEast\nR1,20\nR2\nWest drive 2\nR3,21\n", [20, None, 21]),
        ("Ring,Cover\nR1,20\nCP2\nR3,21\nRing,Cover\n\nChecked\n", [20, None, 21]),
        ("Name,Cover,Gauge\nShaft,20,A\nStation,,G\nPortal,21,B\n", [20, None, 21]),
        ("Cover,Shape\nn/a,circle\n20,circle\n", ["n/a", 20]),
        (",Depths (ft)\nRing,Cover\nA,80\nRing,Cover\nB,82\n", ["80 ft", "82 ft"]),
        ("Chainage,Cover\nEast\n10,20\n20\n30,21\n", [20, None, 21]),
        ("Ring,Cover,Notes\nR1,20\n,,see below\nR2,21\n", [20, 21]),
        (",Ring,Cover\n,R1,20\n,Total,20\n", [20]),
        (
            'Ring;Cover (ft)\nA;{distribution = "normal", mean = 80, sd = "1 m"}\n',
            [normal("80 ft", "1 m")],
        ),
    ],
    ids=repr,
)
def test_a_cover_is_what_its_author_meant(text, covers):
    assert column(text) == covers


def test_a_heading_above_settles_which_key_is_meant():
    (row,) = opened("Ring,Ground,Lining\n,Poisson,Poisson\nA,0.4,0.2\n").rows()
    assert (row["ground.poisson"], row["lining.poisson"]) == (0.4, 0.2)


def test_a_list_takes_its_heading_s_unit():
    text = 'Ring;Factor (psi/digit);Zero reading (Hz)\nA;[-0.02, "-0.1 kPa"];[3000, 2990.5]\n'
    assert list(opened(text).rows()[0].values())[1:] == [
        ["-0.02 psi/digit", "-0.1 kPa"],
        ["3000 Hz", "2990.5 Hz"],
    ]


@pytest.mark.parametrize("typed", ["ZK12+345", "yk12+345", "DK 12+345", "D1K12+345", "左K12+345"])
def test_letters_may_name_the_line_of_a_chainage(typed):
    assert chainage_of(typed) == 12345


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Ring,Cover\nEast\nR1,20\n", 'sub-headings: "East" (line 2)'),
        ("Tolerance in mm\nRing,Cover\nA,25\n", '"Cover" was not read in mm; line 1 says'),
        ("Ring,Cover\nEast\nPortal,20\n", 'nothing but a name: "East" (line 2)'),
        ("Units: ft\nRing,Cover\nA,82\n", '"Cover" was read in ft, as line 1 says'),
    ],
)
def test_what_was_assumed_is_told(text, told):
    (note,) = opened(text).notes
    assert told in note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ring,Cover\nA,ditto\n", "line 2, .* a ditto mark with no row above"),
        ("Ring,Cover\n#REF!,20\n", "line 2, .* the error #REF!"),
        ("Ring,Cover,Water table\n,ft,ft bgs\nA,82,3\n", 'line 2, "ft bgs" .* not a known unit'),
        ("Ring,Cover\n,(ft bgs)\nA,82\n", 'line 2, "ft bgs" .* not a known unit'),
        ("Ring,Cover\nNo.,(ft bgs)\nA,82\n", 'line 2, "ft bgs" .* not a known unit'),
        ("Units: imperial\nRing,Cover\nA,82\n", 'leaves the unit of "Cover" open'),
        ("Units: furlongs\nRing,Cover\nA,82\n", 'leaves the unit of "Cover" open'),
        ("Units: ft and m\nRing,Cover\nA,82\n", "leaves the unit"),
        ("Ring,Cover\nR1,25\nFrom here in ft\nR2,82\n", "line 3 leaves the unit"),
        ("Ring,Cover (ft)\nA,82\nRing,Cover\nB,25\n", 'no unit from line 4 on, and "ft" above'),
        ("Ring,Cover\nA,20\nRing,Covr,Beta\nB,21,1\n", "on line 3: .*did you mean tunnel.cover"),
        ("Ring,Cover,Beta\nA,20,1\nRing,Bta,Covr\nB,1,21\n", "on line 3: .*did you mean"),
    ],
    ids=repr,
)
def test_what_is_left_open_is_refused(text, cause):
    with pytest.raises(CaseError, match=cause):
        opened(text).rows()


def test_columns_settles_any_heading_and_always_wins():
    text = "Units: imperial\nNr,Tiefe,Cover,Cover,\n,ft bgs,,,\nA,82,1,2,x\n"
    columns = {"Nr": "name", "tiefe": "cover (ft)", "Cover": "", "column 5": ""}
    assert opened(text, columns=columns).rows() == [{"name": "A", "tunnel.cover": "82 ft"}]
    assert column("Ring,H (ft)\nA,82\n", columns={"H": "tunnel.cover"}) == ["82 ft"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Covr": ""}, 'no heading "covr"; the headings are "Ring" and "Cover"'),
        ({"Cover": "tunnel.covr"}, "did you mean tunnel.cover"),
        (["Cover"], "give a table"),
    ],
)
def test_a_fault_in_columns_is_laid_at_it(columns, cause):
    with pytest.raises(CaseError, match=f"^sections.columns: .*{cause}"):
        opened("Ring,Cover\nA,20\n", columns=columns).rows()


@pytest.mark.parametrize(
    "text",
    [
        "Section;Sensor ID;Gauge factor [psi];Zero reading (Hz);Zero temperature (°F)\n"
        "R1;a;-0,025;3.013,6;68\nR1;b;-0,026;2.990;70\n",
        "Ring,Gauge,Gauge,Zero,\n,,factor,reading,temperature\n,,psi,Hz,°F\n"
        "R1,a,-0.025,3013.6,68\n,b,-0.026,2990,70\n",
        "Units: psi, Hz, °F\nRing,Instrument,Factor,Zero,Zero temp\nR1,a,-0.025,3013.6,68\n"
        "〃,b,-0.026,2990,70\n",
    ],
)
def test_the_same_register_is_read_however_it_is_written(text):
    assert [
        list(row.values())
        for row in (dict(sorted(r.items())) for r in opened(text, "gauges").rows())
    ] == [
        ["-0.025 psi", "a", "R1", "68 °F", "3013.6 Hz"],
        ["-0.026 psi", "b", "R1", "70 °F", "2990 Hz"],
    ]


def test_a_register_may_have_polynomials_resets_and_spans():
    text = (
        "Gauge,Polynomial A,Polynomial B,Polynomial unit,Resets,Exclude,In use\n"
        "a,1.2E-07,-0.18,kPa,14/06/2021,2022-01-10 to 2022-02-01,No\n"
    )
    assert opened(text, "gauges").rows() == [
        {
            "name": "a",
            "polynomial": [1.2e-7, -0.18],
            "polynomial_unit": "kPa",
            "resets": "2021-06-14",
            "exclude": "2022-01-10 to 2022-02-01",
            "in_use": False,
        }
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Gauge,Guage factor\na,1\n", 'did you mean "Gauge factor"'),
        ("Gauge,Thermistr\na,b\n", 'did you mean "Thermistor"'),
        ("Gauge,Sensor\na,b\n", "are both name"),
        ("Ring,Tag\nR1,a\n", "no column names the gauges"),
        ("Gauge,Zero\na,1\na,2\n", "line 3, name: .* also the name of line 2"),
        ("Gauge,Zero\na,1\n,2\n", "line 3, name: missing"),
    ],
)
def test_a_register_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(CaseError, match=cause):
        opened(text, "gauges").rows()


def test_a_far_stray_cell_is_named_and_trailing_commas_are_no_columns():
    padding = "," * 1990
    assert len(opened(f"Ring,Cover{padding}\nA,20{padding}\n").columns) == 2
    with pytest.raises(CaseError, match='line 3 has "x" in column 1992'):
        opened(f"Ring,Cover\nA,20\nB,21{padding}x\n").rows()


@pytest.mark.parametrize(
    ("text", "covers"),
    [
        ("Depths: feet\nRing,Cover\nA,82\n", ["82 feet"]),
        ("Cover = ft\nRing,Cover\nA,82\n", ["82 ft"]),
        ("Units: ft-kip\nRing,Cover\nA,82\n", ["82 ft"]),
        (",mm,ft\nRing,Lining thickness,Cover\nA,300,82\n", ["82 ft"]),
        ("(ft)\nWater table,Cover\n5,82\n", ["82 ft"]),
        ("Sections under the rail yard\nData checked by: CM\nRing,Cover\nA,25\n", [25]),
        ("Ring,Cover\nA,82'\nB,900″\nC,'25\n", ["82 ft", "900 in", 25]),
        ("Ring,Cover\nA,31\nB,-do-\n", [31, 31]),
        ("Ring,Cover,Notes\nEastbound,,see drawing\nR1,20\nR2,,as designed\n", [20, None]),
        ("Ring,Cover,Notes\nR1,20\n\nPassage to the shaft,,as designed\n", [20, None]),
        ("Ring,Ground,\n,Cover,Unit weight\nA,20,19\n", [20]),
    ],
    ids=repr,
)
def test_other_ways_of_giving_a_cover(text, covers):
    assert column(text) == covers


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ring,Cover\n,m\nR1,25\nWest,ft\nR2,82\n", 'line 4 has "ft" under "Cover"'),
        ("Ring,Cover\nR1,25\nUnits:,ft\nR2,82\n", 'line 3 has "ft"'),
        ("Ring,Cover\nR1,25\nWest,Cover (ft)\nR2,82\n", "line 3 has"),
        ("Ring,Cover\nR1,25\nRing-Nr,Tiefe (ft)\nR2,82\n", "line 3 has"),
        ("Ring,Cover,Diameter\nR1,25,6\n2nd drive,Diameter,Cover\nR2,6,25\n", "line 3 has"),
        ("Ring,Cover\nR1,25\n\nUnits: ft\nRing,Cover\nR2,82\n", "line 4 leaves the unit"),
        ("Ring,Cover (m)\nR1,25\nWest drive: depths in feet\nR2,82\n", "line 3 disagrees"),
        ("Imperial units\nRing,Cover\nA,82\n", "leaves the unit"),
        ("Ring,Clay\n,Thickness\nA,3\n", 'heading "Clay'),
        ("Ring,Tunnel,Soil\n,Cover,Modulus\nA,20,25\n", 'heading "Soil Modulus"'),
        ('Ring,Cover,Diameter\nR1,31,6\nR2,",7\nR3,",8\n', "line 3, .* a lone"),
    ],
    ids=repr,
)
def test_a_row_that_would_change_the_meaning_of_others_is_refused(text, cause):
    with pytest.raises(CaseError, match=cause):
        opened(text).rows()


def test_a_register_s_records_are_passed_over_and_the_note_says_how_to_end_it():
    text = "Gauge,Calibration date,Thermistor type,Gauge SN\na,2020-01-01,3k,17\n"
    (note,) = opened(text, "gauges").notes
    option = tomllib.loads(note[note.index("columns = ") :].rstrip("."))
    sheet = opened(text, "gauges", **option)
    assert (sheet.rows(), sheet.notes) == ([{"name": "a"}], [])


def test_a_name_in_another_alphabet_is_never_garbled_in_silence():
    def sheet(name, encoding):
        return Sheet("sections", f"Ring,Cover\n{name},20\n".encode(encoding), "a.csv", CASE, {})

    for name in ("Шахта", "Юг и Мир"):
        with pytest.raises(CaseError, match=r"^sections\.encoding"):
            sheet(name, "cp1251").rows()
    for name, encoding, notes in (
        ("ПК12", "cp1251", 1),
        ("Łuk", "cp1250", 1),
        ("Şişli", "cp1254", 1),
        ("Rīga", "cp1257", 1),
        ("Győr", "cp1250", 1),
        ("Süd", "cp1252", 0),
        ("Nº 4", "cp1252", 0),
    ):
        (read := sheet(name, encoding)).rows()
        assert sum("encoding was guessed" in note for note in read.notes) == notes


@pytest.mark.parametrize("title", ["Clay tunnel", "Concrete lining schedule", "Segment rings,,"])
def test_a_title_that_starts_with_a_material_denies_no_heading(title):
    text = f"{title}\nRing,Thickness,Friction angle\nA,0.3,24\n"
    expected = {"name": "A", "lining.thickness": 0.3, "ground.friction_angle": 24}
    assert opened(text).rows() == [expected]


def test_a_material_over_some_columns_still_denies_theirs():
    with pytest.raises(CaseError, match='heading "Clay Thickness"'):
        opened(",Clay\nRing,Cover,Thickness\nA,20,3\n").rows()


@pytest.mark.parametrize(
    ("heading", "path"),
    [
        ("Unit weight", "ground.unit_weight"),
        ("Shear modulus", "ground.shear_modulus"),
        ("Lateral ratio", "terzaghi.lateral_ratio"),
    ],
)
def test_a_heading_is_open_to_the_linings_check_only_where_there_is_one(heading, path):
    text = f"Ring,{heading}\nA,19\n"
    assert column(text, path) == [19]
    with pytest.raises(CaseError, match=f"this may be {path} or"):
        opened(f"Ring,{heading},Concrete strength\nA,19,C30/37\n").rows()
    checked = CASE | {"lining": {"concrete_strength": "C30/37"}}
    with pytest.raises(CaseError, match=f"this may be {path} or"):
        Sheet("sections", text.encode(), "a.csv", checked, {}).rows()


def test_a_total_pressure_cell_is_no_row_of_totals():
    text = "Type,Ring,Gauge,Gauge factor\nTotal,R1,a,1\nPore,R1,b,2\nMean,,,1.5\n"
    assert column(text, "name", key="gauges") == ["a", "b"]
    assert column("Ring,Gauge\nR1,a\nTotal,1\n", "name", key="gauges") == ["a"]


def test_the_makers_c_is_passed_over_and_not_taken_for_a_slip():
    sheet = opened("Gauge,Polynomial A,Polynomial B,Polynomial C\na,1,2,3\n", "gauges")
    assert sheet.rows() == [{"name": "a", "polynomial": [1, 2]}]
    assert 'passed over: "Polynomial C"' in sheet.notes[0]
