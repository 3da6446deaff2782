"""No part of a time is passed over: the half of the day, the zone, the hour or the epoch."""

import pytest

from tests.support.readings import dated, read, refusal

TIMES = ["2024-04-13T09:00:00Z", "2024-04-13T15:00:00Z", "2024-04-14T00:00:00Z"]

FORMS = {
    "Date;Time;Half": ["2024-04-13;9:00;am", "2024-04-13;3:00;pm", "2024-04-14;12:00;am"],
    "Date;;Time": ["2024-04-13;午前;9:00", "2024-04-13;午後;3:00", "2024-04-14;午前;0:00"],
    "When;AM/PM": ["2024-04-13 09:00;AM", "2024-04-13 15:00;PM", "2024-04-14 12:00;AM"],
    "Date;Hour;AM/PM": ["2024-04-13;9;A.M.", "2024-04-13;3;P.M.", "2024-04-14;12;A.M."],
    "时间": ["2024/4/13 上午9:00:00", "2024/4/13 下午 3:00:00", "2024/4/14 上午 12:00:00"],
    "일시": ["2024. 4. 13. 오전 9:00", "2024년 4월 13일 오후 3시 0분", "2024-04-14 오전 12:00"],
    "日時": ["2024年4月13日 9時", "2024年4月13日 午後3時00分", "2024年4月14日 0時0分0秒"],
    "Stamp": ["2024-04-13 AM 9:00", "2024-04-13 PM 03:00", "2024-04-14 AM 12:00"],
    "日付;時刻": ["2024/4/13;午前 9:00", "2024/4/13;午後 3:00", "2024/4/14;午前 0:00"],
    "年;月;日;时;分": ["2024;4;13;9;0", "2024;4;13;15;0", "2024;4;14;0;0"],
    "년;월;일;시": ["2024;4;13;9", "2024;4;13;15", "2024;4;14;0"],
    "Año;Mes;Día;Hora": ["2024;4;13;9", "2024;4;13;15", "2024;4;14;0"],
    "YYYY;MM;DD;hh;mm": ["2024;4;13;9;0", "2024;4;13;15;0", "2024;4;14;0;0"],
    "Date;Time": ["2024-04-13;90000", "2024-04-13;150000", "2024-04-14;0"],
    "Date;Heure": ["2024-04-13;9h", "2024-04-13;15h", "2024-04-14;0h"],
    "Datum;Zeit": ["2024-04-13;9", "2024-04-13;15", "2024-04-14;0"],
    "Time": ["2024041309", "2024041315", "2024041324"],
    "Date (YYMMDDhhmm)": ["2404130900", "2404131500", "2404140000"],
    "Date (ddmmyyyy);Time": ["13042024;9:00", "13042024;15:00", "14042024;0:00"],
    "Time (s since 2000-01-01)": ["766314000", "766335600", "766368000"],
    "SECONDS;NANOSECONDS": ["1081846800;0", "1081868400;0", "1081900800;0"],
    "Date;Uhr": ["2024104;900", "2024104;1500", "2024105;0"],
    "年;月;日;時": ["令和6;4;13;9", "令和6;4;13;15", "令和6;4;14;0"],
    "TOA5;ring\nTIMESTAMP": ["1081846800", "1081868400", "1081900800"],
    "Date (+09:00)": ["2024-04-13 18:00", "2024-04-14 00:00", "2024-04-14 09:00"],
    "Date (CEST)": ["2024-04-13 11:00", "2024-04-13 17:00", "2024-04-14 02:00"],
    "time_utc+1": ["2024-04-13 10:00", "2024-04-13 16:00", "2024-04-14 01:00"],
    "时间(北京时间)": ["2024-04-13 17:00", "2024-04-13 23:00", "2024-04-14 08:00"],
    "Date;UTC offset": ["2024-04-13 02:00;-7", "2024-04-13 20:30;5.5", "2024-04-14 00:00;0"],
    "Date;Clock set to": ["2024-04-13 10:00;BST", "2024-04-13 15:00;GMT", "2024-04-14 00:00;GMT"],
    "All times are UTC+2\nDate": ["2024-04-13 11:00", "2024-04-13 17:00", "2024-04-14 02:00"],
    "UTC offset: -1\nDate": ["2024-04-13 08:00", "2024-04-13 14:00", "2024-04-13 23:00"],
}


@pytest.mark.parametrize("header", FORMS)
def test_each_form_gives_the_same_times(header):
    series = read(dated(*FORMS[header], header=header))
    assert (series.time_list(), series.value.tolist()) == (TIMES, [1, 2, 3])


@pytest.mark.parametrize(
    "stamps",
    [
        ["SHAFT,2024,104,900,0", "SHAFT,2024,104,1500,0", "SHAFT,2024,104,2400,0"],
        ["2024,104,900", "2024,104,1500", "2024,105,0"],
        ["2024,4,13,9,0", "2024,4,13,15,0", "2024,4,14,0,0"],
        ["L1,2024,4,13,9,0,0", "L1,2024,4,13,15,0,0", "L1,2024,4,14,0,0,0"],
        ["L1,24,104,900", "L1,24,104,1500", "L1,24,105,0"],
        ["2024.0,104.0,900.0", "2024.0,104.0,1500.0", "2024.0,105.0,0.0"],
        ["7,24,104,900", "7,24,104,1500", "7,24,105,0"],
    ],
)
def test_a_logger_s_rows_with_no_header(stamps):
    series = read("".join(f"{stamp},8100.5\n" for stamp in stamps))
    assert (series.time_list(), series.value.tolist()) == (TIMES, [8100.5] * 3)


def test_small_whole_numbers_are_not_taken_for_a_logger_s_rows():
    series = read("1,20,100,200,5\n2,21,101,201,6\n3,22,102,202,7\n", time_unit="day", column="5")
    assert series.time_list() == [1, 2, 3]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Date (EDT)", ""),
        ("Date_AEST", ""),
        ("Date (NPT)", ""),
        ("Date (pdt)", ""),
        ("Date (Pacific Daylight Time)", ""),
        ("Times are in PDT\nDate", ""),
        ("Date;Time zone", ";PDT"),
        ("Date;Clock set to", ";MESZ"),
    ],
)
def test_a_zone_that_is_not_known_asks_for_the_option(header, cell):
    text = dated(f"2024-04-13 10:00{cell}", header=header)
    assert refusal(text).field == "timezone"
    assert read(text, timezone="+01:00").time_list() == TIMES[:1]


@pytest.mark.parametrize(
    "change", ["Date (UTC+2);Crown", "Time zone: +02:00\nDate;Crown", "Timezone;Europe/Rome"]
)
def test_a_later_change_of_zone_is_followed(change):
    text = dated("2024-04-13 10:00", header="Time zone: UTC+1\nDate")
    assert read(f"{text}{change}\n2024-04-13 17:00;2\n").time_list() == TIMES[:2]


def test_a_later_header_may_add_the_time_of_day():
    text = dated("2024-04-13 09:00") + "Date;Time;Crown\n2024-04-13;15:00;2\n"
    assert read(text).time_list() == TIMES[:2]


def test_a_later_change_of_date_order_is_refused():
    text = (
        dated("03/04/2024", header="Date (dd/mm/yyyy)") + "Date (mm/dd/yyyy);Crown\n04/05/2024;2\n"
    )
    assert "line 3" in refusal(text).message


def test_a_part_of_the_time_that_cannot_be_read_is_refused_or_named():
    text = dated("2024-04-13;morning", "2024-04-13;noon", header="Date;Time")
    assert '"morning" on line 2' in refusal(text).message
    series = read(dated("2024-04-13;morning", "2024-04-14;noon", header="Date;Time"))
    assert '"Time", with "morning", was not read' in series.notes[0]
    assert '"site"' in read(dated("2024-04-13 09:00", header="Date (site)")).notes[0]
    stamp = "Exported 2024-05-01 09:00 PDT"
    assert stamp in read(dated("2024-04-13 09:00", header=f"{stamp}\nDate")).notes[0]


def test_a_count_from_an_unknown_epoch_is_refused():
    assert "after 2050" in refusal(dated(3795843600, 3795865200, header="Time")).message
    assert read(dated(1712998800, 1713020400, header="Time")).time_list() == TIMES[:2]


@pytest.mark.parametrize("more", ["", ";5"])
@pytest.mark.parametrize("cell", ["Apr-24", "2024 Q2", "week 15", "13/04"])
def test_a_date_that_cannot_be_read_is_quoted(cell, more):
    text = dated(cell + more, cell + more, header="Date" + more.replace("5", "Invert"))
    assert f'"{cell}" on line 2' in refusal(text, column="Crown").message


@pytest.mark.parametrize(
    "text",
    [
        "Cells 1 to 4 were set at 0.5 m and 1.5 m in the shaft.\n\nDate,Crown (kPa)\n",
        'Node ID,5\nLocation,41.4,2.1\n"Date-and-time","Crown"\n',
        '"TOA5","ring","CR6","1","os","p","2","T"\n"TIMESTAMP","Crown"\n"TS","kPa"\n"","Smp"\n',
    ],
)
def test_a_header_with_no_readings(text):
    assert "no readings" in refusal(text, column="Crown").message
