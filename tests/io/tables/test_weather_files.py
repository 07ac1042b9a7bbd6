"""Made-up files in the layouts of weather services and data tools: their tables and warnings."""

import unicodedata
import warnings
from datetime import date, timedelta

import pytest

from multdiff_sym import ProblemError, Table, load

HOURS = 'time_unit = "h"'
TYPICAL = f"ignore_year = true, {HOURS}"
EPW = """LOCATION,Nowhere,-,XYZ,made up,000001,48.5,9.5,1.0,300
DESIGN CONDITIONS,1,none,,Heating,1,-11.5,-9
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,1,.5,,,,1,2,3,4,5,6,7,8,9,10,11,12
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,"an open quote
COMMENTS 2,
DATA PERIODS,1,{},Data,Sunday, 1/ 1,12/31
"""
HOURLY_EPW = EPW.format(1) + (
    "1996,2,28,23,0,?9?9E0,4.0,1.0,80,99100\n1996,2,28,24,0,?9?9E0,3.0,99.9,81,99200\n"
    "1984,3,1,1,0,?9?9E0,99.9,0.5,999,99300\n1984,3,1,2,0,?9?9E0,-1.5,0.0,83,999999\n"
)
TMY3 = """700001,"NOWHERE, EAST",XX,-6.0,40.500,-90.250,200
Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Dry-bulb source
02/28/1996,23:00,0,1,4.0,A
02/28/1996,24:00,0,1,3.0,A
03/01/1984,01:00,0,1,-1.5,E
"""
NSRDB = """\
Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,Temperature Units
NSRDB,12,-,-,-,40.5,-90.25,-6,200,c
Year,Month,Day,Hour,Minute,GHI,Temperature,,,
2019,12,31,22,30,0,4,,,
2019,12,31,23,30,0,3,,,
2020,1,1,0,30,0,-1.5,,,
"""
PVGIS = (
    "Latitude (decimal degrees): 48.500\nElevation (m):\t300\nmonth,year\n"
    + "".join(f"{month},{2020 - month}\n" for month in range(1, 13))
    + "time(UTC),T2m,G(h)\n"
    + "20190131:2300,4.0,-0.0\n20180201:0000,3.0,0.0\n20180201:0100,-1.5,0.0\n\n"
    + "T2m: 2-m temperature (degree Celsius)\nWD10m: direction (0 = N, 90 = E)\n\n"
    + "Made up (c) nobody, 2001-2024\n"
)
USCRN = """00001 20190101 2300 20190101 1600      3 -110.00   32.00     4.0 -9999.0 C 0
00001 20190102 0000 20190101 1700      3 -110.00   32.00     3.0     1.0 C 0
\0\0\0 00001 20190102 0030 20190101 1730      3 -110.00   32.00 -9999.0     1.0 C 3
00001 20190102 0100 20190101 1800      3 -110.00   32.00    -1.5     1.0 C 0
"""
ISD_LITE = """2020 02 29 23     4   -10 10150
2020 03 01 00     3 -9999 10150
2020 03 01 01  -1.5   -12 -9999
"""
LCD = """"STATION","DATE","NAME","REPORT_TYPE","SOURCE","HourlyDryBulbTemperature","REM","SOURCE"
"001","2021-06-01T22:59:00","NOWHERE, XX US","FM-15","7","4","MET 12, 13","7"
"001","2021-06-01T23:59:00","NOWHERE, XX US","FM-15","7","3",,"7"
"001","2021-06-01T23:59:00","NOWHERE, XX US","SOD  ","6",,,"6"
"001","2021-06-02T00:20:00","NOWHERE, XX US","FM-16","7","*",,"7"
"001","2021-06-02T00:59:00","NOWHERE, XX US","FM-15","7","-1.5",,"7"
"""
DWD = """STATIONS_ID;MESS_DATUM;  QN;TT_10;eor
          7;202211142300;    3;   4.0;eor
          7;202211150000;    3;   3.0;eor
          7;202211150010;    3;-999.0;eor
          7;202211150100;    3;  -1.5;eor
\x1a"""
COMSOL = """% Model:              wall.mph
% Date:               Jan 5 2024, 10:12
% Table:              Probe Table 1
% Time (h)               Temperature (degC), Point: (0.1) Temperature (degC), Point: (0.2)
0                        7                                4
1                        8                                3
2                        9                                -1.5
"""
EXPECTED = Table([0, 1, 2], [4, 3, -1.5])


@pytest.fixture
def read(tmp_path):
    """Reads a file as the table of a face, and gives the table and the text of all warnings."""

    def read(content, options="", name="w.csv"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        keys = f'table = "{name}", {options}' if options else f'table = "{name}"'
        return face(tmp_path, keys)

    return read


def face(folder, keys):
    """The table that these keys state, and the text of all warnings."""
    problem = f'left.value = {{ {keys} }}\nlayers = [{{ thickness = "inf", diffusivity = 1 }}]'
    (folder / "p.toml").write_text(problem, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = load(folder / "p.toml").left.value
    return table, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (TMY3, f'columns = ["date", "dry-bulb"], {TYPICAL}', ""),
        (TMY3, f"columns = [[1, 2], 5], {TYPICAL}", ""),
        (TMY3, f"columns = [1, 5], {TYPICAL}", ""),
        (
            NSRDB,
            f'columns = [["Year", "Month", "Day", "Hour", "Minute"], "Temperature"], {HOURS}',
            "",
        ),
        (NSRDB, f"columns = [[1, 2, 3, 4, 5], 7], {TYPICAL}", ""),
        (PVGIS, f'columns = ["time", "T2m"], {TYPICAL}', ""),
        (PVGIS, TYPICAL, "'time(UTC)' is taken for the times and 'T2m' for the values"),
        (
            USCRN,
            f"columns = [[2, 3], 9], missing = -9999, {HOURS}",
            "1 of 4 readings is missing (1 bridged",
        ),
        (ISD_LITE, f"columns = [[1, 2, 3, 4], 5], missing = -9999, {HOURS}", ""),
        (
            LCD,
            f'columns = ["DATE", "HourlyDryBulbTemperature"], missing = "*", {HOURS}',
            "2 of 5 readings",
        ),
        (
            DWD,
            f'columns = ["MESS_DATUM", "TT_10"], missing = -999, {HOURS}',
            "row 4, column 'TT_10': '-999.0' is a gap",
        ),
        (COMSOL, 'columns = ["Time", "Temperature (degC), Point: (0.2)"]', ""),
        (COMSOL, "columns = [1, 3]", ""),
        (ISD_LITE.replace("2020", "2.020e+03"), f"columns = [[1, 2, 3, 4], 5], {HOURS}", ""),
        (
            's,C,C\nTime,"a","b"\n 0.0E+000, 1.0E+000, 4.0E+000\n 1, 1, 3\n 2, 1, -1.5\n',
            'columns = ["Time", "b"]',
            "",
        ),
        (
            "d,h,v\n20190101,2300,4\n20190102,0,3\n20190102,100,-1.5\n",
            f"columns = [[1, 2], 3], {HOURS}",
            "",
        ),
        (
            "d,h,v\n2019-01-01,23.0,4\n2019-01-01,24.0,3\n2019-01-02,1.0,-1.5\n",
            f"columns = [[1, 2], 3], {HOURS}",
            "",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_layouts(read, content, options, words):
    table, warned = read(content, options)
    assert table == EXPECTED
    assert words in warned
    assert bool(words) == bool(warned)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", Table([0, 1, 3], [4, 3, -1.5])),
        (', origin = "2001-03-01"', Table([-1, 0, 2], [4, 3, -1.5])),
        (', columns = ["time", "Dew Point"]', Table([0, 2, 3], [1, 0.5, 0])),
        (', columns = "relative_humidity"', Table([0, 1, 3], [80, 81, 83])),
        (", columns = [[1, 2, 3, 4], 10]", Table([0, 1, 2], [99100, 99200, 99300])),
    ],
)
def test_epw(read, options, expected):
    table, warned = read(HOURLY_EPW, HOURS + options, "w.EPW")
    assert table == expected and "1 of 4 readings is missing" in warned


def test_epw_within_the_hour(read):
    rows = "2001,1,1,1,30,?,4\n2001,1,1,1,60,?,3\n2001,1,1,2,30,?,2\n"
    assert read(EPW.format(2) + rows, f"origin = 2001-01-01, {HOURS}", "w.epw") == (
        Table([0.5, 1, 1.5], [4, 3, 2]),
        "",
    )


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (HOURLY_EPW, "", "add time_unit"),
        (HOURLY_EPW, f'columns = "wind", {HOURS}', "use one of wind direction, wind speed"),
        (HOURLY_EPW, f'columns = "wind speed", {HOURS}', "every reading of wind speed is missing"),
        (HOURLY_EPW, f"columns = [1, 2], {HOURS}", "from 7 to 35"),
        ("0,1\n1,2\n", HOURS, "DATA PERIODS"),
    ],
    ids=lambda value: value[:24],
)
def test_epw_refusals(read, content, options, words):
    with pytest.raises(ProblemError, match=words):
        read(content, options, "w.epw")


@pytest.mark.parametrize("first", [date(2023, 1, 1), date(2024, 1, 1), date(2023, 7, 1)])
def test_a_whole_typical_year_has_no_hole(read, first):
    days = [first + timedelta(n) for n in range(400)]
    content = "".join(
        f"{1904 + 4 * day.month + 48 * (day.year % 2)}-{day:%m-%d},{n}\n"
        for n, day in enumerate(days)
    )
    assert read(content, 'ignore_year = true, time_unit = "d"') == (
        Table(range(400), range(400)),
        "",
    )


@pytest.mark.parametrize(
    "stamps",
    [
        "2022111423|2022111500|2022111501",
        "20221114230000|20221115000000|20221115010000",
        "2022111423:24|2022111500:24|2022111501:24",
        "20221114T2300Z|20221115T010000+0100|20221115T01Z",
        "20221114 2300|20221114 2400|20221115 0100",
        "20221114,23:00|20221115,00:00|20221115,01:00",
        "2023-11-05 00:00-04:00|2023-11-05 01:00-04:00|2023-11-05 01:00-05:00",
        "2024-01-31 08:00-11:00|2024-01-31 09:00-11:00|2024-01-31 10:00-11:00",
    ],
)
def test_stamps(read, stamps):
    content = "".join(
        f"{stamp},{value}\n"
        for stamp, value in zip(stamps.split("|"), EXPECTED.values, strict=True)
    )
    assert read(content, HOURS) == (EXPECTED, "")


def test_a_heading_tells_the_day_from_the_month(read):
    assert read("Date (MM/DD/YYYY),v\n01/01/1988,1\n01/02/1988,2\n", HOURS)[0] == Table(
        [0, 24], [1, 2]
    )


@pytest.mark.parametrize(
    "content",
    [
        ",t_h,u\n0,0,4\n1,1,3\n2,2,-1.5\n",
        ",t_h,u\n-,h,K\n0,0,4\n1,1,3\n2,2,-1.5\n",
        "n,a\n,degC\n0,4\n1,3\n2,-1.5\n",
        ",Unnamed: 0,when,u\n0,7,0,4\n1,8,1,3\n2,9,2,-1.5\n",
        ",when,u\n5,0,4\n2,1,3\n9,2,-1.5\n",
        '"","when","u"\n"1",0,4\n"2",1,3\n"3",2,-1.5\n',
        '"when" "u"\n"1" 0 4\n"2" 1 3\n"3" 2 -1.5\n',
        " when u\n0 0.0 4\n1 1.0 3\n2 2.0 -1.5\n",
        '\twhen\tu\nfirst\t0\t4\n"#2"\t1\t3\nlast\t2\t-1.5\n',
        ",u\n0.0,4\n1.0,3\n2.0,-1.5\n",
        't,u\n0,4\n"# moved, to the roof",\n1,3\n#1.5,7\n2,-1.5\n',
    ],
)
def test_labels_and_comments_are_not_data(read, content):
    assert read(content) == (EXPECTED, "")


@pytest.mark.parametrize("label", ['"#2"', '"# 2"', '"%"', '"!b"', '"//c"'])
def test_a_quoted_mark_is_a_cell(read, label):
    assert read(f"id,t,v\n{label},0,4\n{label},1,3\nC,2,-1.5\n", 'columns = ["t", "v"]') == (
        EXPECTED,
        "",
    )


def test_gaps_at_the_ends_shorten_the_table_and_move_no_time(read):
    cells = ["", "1,5", "NaN", "NA", "2", "-99,9"]
    content = "".join(f"2024-01-0{day};{cell}\n" for day, cell in enumerate(cells, 1))
    table, warned = read(content, 'missing = [-99.9, -999], time_unit = "d"')
    assert table == Table([1, 4], [1.5, 2])
    assert "4 of 6 readings are missing (2 bridged, 2 cut from the ends)" in warned


def test_gaps_inline(tmp_path):
    table, warned = face(
        tmp_path, "times = [0, 0.5, 1, 1.5, 2], values = [4, -999, 3, nan, -1.5], missing = -999"
    )
    assert table == EXPECTED and "2 of 5" in warned


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("0,5\n1,-999\n2,1100\n", "", "missing = -999,"),
        ("0,5\n1,999.9\n2,6\n", "", "missing = 999.9,"),
        ("0,5\n1,-9999\n2,-99.0\n", "missing = -9999", "missing = -99,"),
        ("0,5\n1,-999\n2,6\n", "missing = []", ""),
        ("0,1004\n1,999\n2,1001\n", "", ""),
        ("2022111422,1\n2022111423,2\n", "", "add time_unit"),
        ("1668463200,1\n1668466800,2\n", "", ""),
        ("2003-01-31 23:00,1\n2007-02-01 00:00,2\n", HOURS, "ignore_year = true"),
        (",u\n0,1\n1,2\n", "", "counts the rows but is taken for the times"),
        (
            "id,t,v\nA,0,1\n#2,1,50\nC,2,3\n",
            'columns = ["t", "v"]',
            "row 3, which is taken as a comment",
        ),
    ],
)
def test_what_may_be_misread_draws_a_warning(read, content, options, words):
    _, warned = read(content, options)
    assert words in warned and bool(words) == bool(warned)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (
            "2024-01-31 10:00-11:00,1\n2024-01-31 11:00-12:00,2\n",
            HOURS,
            "row 1, column 1: .* runs from one time to",
        ),
        (
            "2024-01-31 02:00-03:00,1\n2024-01-31 06:00-09:00,2\n",
            HOURS,
            "runs from one time to another",
        ),
        ("20240131 1000-1015,1\n20240131 1015-1030,2\n", HOURS, "runs from one time to another"),
        ("2024-01-31 14:00-15:00,1\n2024-02-01 14:00-15:00,2\n", HOURS, "is not a date"),
        (",when,u\n3,0,4\n7,1,3\n8,2,1\n", "", r"columns = \[2, 3\]"),
        ('t,v\n0,1\n"#2",50\n2,3\n', "", "row 3, column 1: '#2' is not a number"),
        (",when,u\n0.0,0,4\n1.0,10,3\n", "", "only label the rows"),
        ("0,1,5\n# moved, again\nNaN,2,6\n2,3,7\n3,4,8\n", "", "row 3"),
        ("t,v\n0,1\n1,2\nNaN,NaN\n", "", "row 4"),
        ("t,v\n0,1\n1,2\nt,v,w\n2,3,4\n", "", "row 4"),
        ("t,v\n0,1\n1,45s\n", "missing = -999", "list it in missing"),
        ("t,v\n0,1\n1,\n2,3\n", "", r"add missing = \[\]"),
        (TMY3, f"columns = [1, 5], {HOURS}", "add ignore_year = true"),
        (USCRN, f"columns = [2, 9], {HOURS}", "a time in several columns is a list"),
        (NSRDB, f"columns = [[3, 2, 1], 7], {HOURS}", "list year, month, day"),
        (NSRDB, "columns = [[1, 2, 3, 4], 7]", "add time_unit"),
        (NSRDB, "columns = [1, 8]", "there are 7"),
        (NSRDB, "columns = [0, 1]", "numbers from 1"),
        (NSRDB, "columns = [[], 1]", "numbers from 1"),
        (NSRDB, "columns = [2, 7], missing = true", "missing must be a number"),
        (NSRDB, 'ignore_year = "no"', "true or false"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals_name_the_cure(read, content, options, words):
    with pytest.raises(ProblemError, match=words):
        read(content, options)


@pytest.mark.parametrize("stored", ["NFC", "NFD"])
@pytest.mark.parametrize("written", ["NFC", "NFD"])
def test_accents_in_a_name(tmp_path, stored, written):
    path = tmp_path / unicodedata.normalize(stored, "météo/Zürich.csv")
    path.parent.mkdir()
    path.write_text("0,4\n1,3\n2,-1.5\n")
    assert face(tmp_path, unicodedata.normalize(written, 'table = "météo/Zürich.csv"')) == (
        EXPECTED,
        "",
    )
