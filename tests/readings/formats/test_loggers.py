import pytest

from simulator.readings import Gauge, list_gauges
from tests.support.readings import pairs, read, refusal, skipped

TOA5_HEADER = """\
"TOA5","Ring412","CR1000X","5521","CR1000X.Std.05","CPU:ring.CR1X","4410","Hourly"
"TIMESTAMP","RECORD","Cell(1)","PTemp"
"TS","RN","kPa","Deg C"
"","","Avg","Smp"
"""
TOA5 = TOA5_HEADER + '"2022-05-16 12:30:00",2,1018,"NAN"\n"2022-05-16 13:30:00",3,1019.5,14.2\n'


def test_toa5():
    assert list_gauges(TOA5.encode(), "f") == [Gauge("Cell(1)", "kPa"), Gauge("PTemp", "Deg C")]
    series = read(TOA5, column="cell(1)")
    assert pairs(series) == [("2022-05-16T12:30:00Z", 1018), ("2022-05-16T13:30:00Z", 1019.5)]
    assert (series.unit, series.skipped) == ("kPa", ())
    assert list(skipped(read(TOA5, column="PTemp (Deg C)"))) == [5]


def test_joined_toa5_downloads_with_a_change_of_unit():
    text = TOA5 + TOA5_HEADER.replace("kPa", "MPa") + '"2022-05-17 00:00:00",0,1.02,14\n'
    series = read(text, column="Cell(1)")
    assert series.value.tolist() == pytest.approx([1018, 1019.5, 1020])
    assert list(skipped(series)) == [7, 8, 9, 10]


def test_toaci1():
    text = (
        '"TOACI1","Shaft 2","Daily"\n"TMSTAMP","RECNBR","Load_Avg"\n"2016-04-21 13:00:00",9,4.25\n'
    )
    series = read(text)
    assert (series.name, series.unit) == ("Load_Avg", None)
    assert pairs(series) == [("2016-04-21T13:00:00Z", 4.25)]


CR10X = """\
101,2004,366,2330,12.5,.451
101,2004,366,2400,12.6,-6999
7,2004,366,2400,99
101,2005,1,30,12.7,-.5
101,2005,1,100,12
"""


def test_cr10x_by_array_and_position():
    assert [gauge.name for gauge in list_gauges(CR10X.encode(), "f")] == ["101:5", "101:6", "7:5"]
    series = read(CR10X, column="101:6")
    assert pairs(series) == [("2004-12-31T23:30:00Z", 0.451), ("2005-01-01T00:30:00Z", -0.5)]
    assert list(skipped(series)) == [2, 5]
    assert pairs(read(CR10X, sheet="101", column="6")) == pairs(series)
    assert pairs(read(CR10X, sheet="7")) == [("2005-01-01T00:00:00Z", 99)]
    assert '"101:5", "101:6", "7:5"' in refusal(CR10X).message


WORLDSENSING = """\
"Node ID",4411
"Gateway ID",20017
"Model","LS-G6-VW-1"
"Hw version",
"Fw version",2.5
"Location Lat",41.4
"Location Lon",2.1
"Created time","2024-07-01 00:00:05"
"Timezone","Europe/Madrid"
"Date-and-time","freqInHz-4411-VW-Ch1","p-4411-Ch1",
"2024-07-01 12:00:00",2410.5,88.25,
"2024-12-01 12:00:00",2409.5,91.5,
"""


def test_worldsensing_is_read_in_its_own_zone():
    series = read(WORLDSENSING, column="p-4411-ch1")
    assert pairs(series) == [("2024-07-01T10:00:00Z", 88.25), ("2024-12-01T11:00:00Z", 91.5)]
    assert series.skipped == ()
    unknown = WORLDSENSING.replace("Europe/Madrid", "Site time")
    assert refusal(unknown, column="p-4411-Ch1").field == "timezone"


AGS4 = """\
"GROUP","PROJ"
"HEADING","PROJ_ID"
"DATA","77"

"GROUP","MOND"
"HEADING","LOCA_ID","MONG_ID","MONG_DIS","MOND_DTIM","MOND_TYPE","MOND_RDNG","MOND_UNIT"
"UNIT","","","m","yyyy-mm-ddThh:mm:ss","","",""
"TYPE","ID","X","2DP","DT","PA","XN","PU"
"DATA","R412","C1","0.00","2024-04-16T00:00:00","PRES","120.5","-"
"DATA","R412","C1","0.00","2024-04-10T00:00:00","PRES","110.5","kPa"
"DATA","R412","C1","0.00","2024-04-10T00:00:00","TEMP","14","degC"
"DATA","R412","C1","3.00","2024-04-10T00:00:00","PRES","0.2","MPa"
"DATA","R412","C1","0.00","2024-04-20T00:00:00","PRES","dry","kPa"
"DATA","BH2","","5.00","2024-04-10T00:00:00","WDEP","2.5","m"
"""


def test_ags4_has_a_series_for_each_instrument_distance_and_type():
    assert list_gauges(AGS4.encode(), "f") == [
        Gauge("R412 C1 0.00 PRES", "kPa"),
        Gauge("R412 C1 0.00 TEMP", "degC"),
        Gauge("R412 C1 3.00 PRES", "MPa"),
        Gauge("BH2 5.00 WDEP", "m"),
    ]
    series = read(AGS4, column="r412 c1 0.00 pres")
    assert pairs(series) == [("2024-04-10T00:00:00Z", 110.5), ("2024-04-16T00:00:00Z", 120.5)]
    assert (series.unit, list(skipped(series))) == ("kPa", [13])


def test_part_of_an_ags4_name_is_enough_if_it_is_unique():
    assert read(AGS4, column="BH2").value.tolist() == [2.5]
    assert "fits 3 gauges" in refusal(AGS4, column="R412").message


def test_ags_files_that_cannot_be_read_say_why():
    assert "AGS3 files are not supported" in refusal('"**PROJ"\n"*PROJ_ID"\n"77"\n').message
    assert "MOND" in refusal(AGS4.partition("\n\n")[0]).message


def test_cr10x_under_a_title_and_with_a_damaged_first_row():
    series = read(
        "Shaft 2\n \n101,2004,366,2300,12\n" + CR10X + "101.0,2005.0,1.0,130.0,13,1\n",
        column="101:5",
    )
    assert series.value.tolist() == [12.5, 12.6, 12.7, 13]
    assert list(skipped(series)) == [1, 3, 8]
