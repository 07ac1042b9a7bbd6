"""CSV files as people save them give the clean file's table, or a refusal by row and cause."""

import csv
import io
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from multdiff_sym import ProblemError, Table, load
from multdiff_sym.io.tables import dates

pytestmark = pytest.mark.filterwarnings("ignore:.*(more columns than are read|the mark of a gap)")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
CLEAN = "time,temp\n0,20.5\n1.5,-3\n3600,1200.25\n"
EXPECTED = Table([0, 1.5, 3600], [20.5, -3, 1200.25])
HOURS = ', time_unit = "h"'


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads text or bytes as the table of a face, with further keys after a comma."""
    folder = tmp_path_factory.mktemp("tables")

    def read(content, options=""):
        (folder / "inlet.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        (folder / "p.toml").write_text(
            f'left.value = {{ table = "inlet.csv"{options} }}\n'
            "right.value = 0\n"
            "layers = [{ thickness = 1, diffusivity = 1 }]"
        )
        return load(folder / "p.toml").left.value

    return read


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("temp", "temp °C").encode("cp1252"),
        CLEAN.replace("temp", "温度データ").encode("cp932"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("-", "−"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", ",\n\n") + ",,\n",
        CLEAN.partition("\n")[2],
        "Station 12\n" + CLEAN.partition("\n")[2],
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Weather, Berlin\nLatitude,52.5\n\n# exported 2024-01-01\n" + CLEAN,
        CLEAN.replace("temp\n", "temp\ns,°C\n"),
        CLEAN.replace("temp", "10 cm"),
        CLEAN.replace("1.5,", "# sensor changed, 3\n1.5,"),
        f"```csv\n{CLEAN}```\n",
        "time;temp\n0;20,5\n1,5;-3\n3.600;1.200,25\n",
        'time,temp\n"0","20.5"\n"1.5" , "-3"\n"3,600","1,200.25"',
        'time,temp,note\n0,20.5,"two\nlines, 3"\n1.5,-3\n3600,1200.25,5" pipe\n',
        "# time (s)   temp (C)\n  0.0D0   2.05D+01\n  1.5D0  -3.0D0\n  3.6D3   1200.25\n",
        "temp,time\n20.5,0\n-3,1.5\n1200.25,3600\n",
        ",t,temp\n0,0,20.5\n1,1.5,-3\n2,3600,1200.25\n",
    ],
)
def test_spellings_of_one_table(read, content):
    assert read(content) == EXPECTED


def test_capital_t_is_no_time(read):
    assert read("Zeit,T\n0,1\n2,3\n") == Table([0, 2], [1, 3])


def test_columns_by_name(read):
    content = "Log 7\nWind,TEMP [°C],Time (s)\nm/s,-,-\n,20.5,0\nn/a,-3,1.5\n4,1200.25,3600\n"
    assert read(content, ', columns = ["time", "temp"]') == EXPECTED


@pytest.mark.slow
def test_too_many_rows(read):
    with pytest.raises(ProblemError, match="may have 5,000,000 rows"):
        read("0\n" * 5_100_000)


def test_long_numerals_are_exact(read):
    assert read("0,0.1\n1,0.10000000000000000001\n").values[1] == sp.Rational(10**19 + 1, 10**20)


@pytest.mark.parametrize(
    "stamps",
    [
        ("2024-02-28 23:00", "2024-02-29", "2024-03-01 12:10"),
        ("2024-02-28T23:00:00Z", "2024-02-29T05:30+05:30", "2024-03-01T08:10:00.000-0400"),
        ("28/02/2024 23:00", "28/02/2024 24:00", "01/03/2024 12:10"),
        ("2/28/24 11:00 PM", "2/29/24 12:00 AM", "3/1/24 12:10 PM"),
        ("28.02.2024 23:00", "29.02.2024 0:00", "1.3.2024 12:10"),
        ("2024/02/28 23:00", "2024/02/29 00:00", "2024/03/01 12:10"),
        ("28 Feb 2024 23:00", "29-FEB-24", "1 March 2024 12:10"),
        ("Feb 28, 2024 23:00", "February 29, 2024", "Mar 1, 2024, 12:10"),
        ("2024-02-28;23:00", "2024-02-29;00:00", "2024-03-01;12:10"),
    ],
)
def test_spellings_of_dates(read, stamps):
    content = "".join(f"{stamp};{value}\n" for value, stamp in enumerate(stamps))
    assert read(content, HOURS) == Table([0, 1, "37 + 1/6"], [0, 1, 2])


@pytest.mark.parametrize("day", ["2024-01-30", "30 Jan 2024"])
@pytest.mark.parametrize("header", ["", "date\tstation\tstate\tair\n"])
def test_spaces_in_dates_do_not_hide_tabs(read, day, header):
    content = f"{header}{day} 04:00\tRoof\tok\t20.5\n{day} 22:00\tRoof\tok\t-3\n"
    assert read(content, f", columns = [1, 4]{HOURS}") == Table([0, 18], [20.5, -3])


def test_tabs_and_spaces_may_both_separate(read):
    content = "2024-01-30 04:00\t20.5 7\n2024-01-30 22:00\t-3 8\n"
    assert read(content, HOURS) == Table([0, 18], [20.5, -3])


@pytest.mark.parametrize("unit", dates.TIME_UNITS)
def test_times_as_floats_equal_times_as_fractions(read, monkeypatch, unit):
    stamps = ["0001-01-01", "2024-01-01 00:00:03.6", "2024-01-01 07:12", "9999-12-31 23:59:59.999"]
    content = "".join(f"{stamp},1\n" for stamp in stamps)
    quick = read(content, f', time_unit = "{unit}"')
    monkeypatch.setattr(dates, "_in_unit", Fraction)
    assert quick == read(content, f', time_unit = "{unit}"')


@pytest.mark.parametrize("origin", ["2024-01-01", "2024-01-01T00:00:00", '"1 Jan 2024"'])
def test_origin(read, origin):
    table = read("2023-12-31 12:00,1\n2024-01-03,2\n", f', time_unit = "d", origin = {origin}')
    assert table == Table([-0.5, 2], [1, 2])


def test_one_unclear_day_gives_clear_times(read):
    assert read("01/02/2024 06:00,1\n01/02/2024 08:00,2\n", HOURS) == Table([0, 2], [1, 2])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("t,v\n0,1\n1,\n2,3", "", "row 3, column 2: '' is a missing reading"),
        ("t,v\n0,\n1,2\n2,3", "", "row 2, column 2: '' is a missing"),
        ("0,n/a\n1,2\n2,3", "", "row 1, column 2: 'n/a' is a missing"),
        ("t,v\n,5\n1,2\n2,3", "", "row 2, column 1: '' is a missing"),
        ("t,v\nabout 0,5\n1,2\n2,3", "", "row 2, column 1: 'about 0' is not a number"),
        ("t v\nNaN 5\n1 2\n2 3", "", "row 2, column 1: 'NaN' is not a finite"),
        ("t,v\n0,1\n#N/A,2\n2,3", "", "row 3, column 1: '#N/A' is a missing"),
        ("t,v\n0,1\n1,NaN", "", "row 3, column 2: 'NaN' is not a finite number"),
        ("t,v\n0,1\n1,1e999", "", "row 3, column 2: '1e999' is outside"),
        ("t,v\n0,1 K\n1,2 K", "", "row 2, column 2: '1 K' is not a number"),
        ("t,v\n0,1\n1,(2)", "", "row 3, column 2: '(2)' is not a number"),
        ("t,v\n0,1\n1,2\nTotal,3", "", "row 4, column 1: 'Total'"),
        ("t,v\n0,1\n\n2,2\n1,3", "", "row 5, column 1: '1' is not after '2' in row 4"),
        ("t,v\n0,1\n1,2,5\n2,3", "", "row 3 has 3 cells"),
        ("0,1,5\n1,2\n2,3,5", "", "row 2 has 2 cells"),
        ("0 1 7\n1 7\n2 3 7", "", "row 2 has 2 cells"),
        ("t;v\n0;1,250\n1;2,375", "", "row 2, column 2: '1,250' may be 1.250 or 1250"),
        ("t;v\n0;1\n3.600;2", "", "row 3, column 1: '3.600' may be 3.600 or 3600"),
        (
            "t;v\n0;0.5\n1;0,5",
            "",
            "row 3, column 2: '0,5' has another decimal mark than '0.5' in row 2",
        ),
        ('t,v,note\n0,1,"open\n1,2,x\n2,3,x', "", "row 2 has a quote"),
        ("id,time,v\n1,0,5\n2,1,6", "", 'columns = ["time", "v"]'),
        ("t,v\n0,1\n1,2", ', columns = ["t", "w"]', "the header is 't, v'"),
        ("t,v,v\n0,1,1\n1,2,2", ', columns = ["t", "v"]', "columns 2 and 3 could both be 'v'"),
        ("t,v\n0,1\n1,2", ', columns = ["t", 1]', "named twice"),
        ("2024,1,1,5\n1,1,2,6", f", columns = [[1, 2, 3], 4]{HOURS}", "row 2, column 1: '1-01-02'"),
        ("t,v\n", "", "no rows of numbers"),
        ("", "", "the file is empty"),
        (b"PK\x03\x04...", "", "save it as CSV"),
        ("2024-01-01,1\n2024-01-02,2", "", "add time_unit"),
        ("45292,1\n45293,2", HOURS, "'45292' is a number, not a date"),
        (
            "01/02/2024,1\n01/03/2024,2",
            HOURS,
            "row 2, column 1: '01/03/2024' does not show which is the day",
        ),
        (
            "13/02/2024,1\n02/14/2024,2",
            HOURS,
            "row 2, column 1: '02/14/2024' has day and month in another order",
        ),
        (
            "2023-02-28,1\n2023-02-29,2",
            HOURS,
            "row 2, column 1: '2023-02-29' is not in the calendar",
        ),
        ("2024-01-01 00:00Z,1\n2024-01-01 01:00,2", HOURS, "must both have a time zone"),
        (
            "2024-01-01 00:00Z,1\n2024-01-01 01:00Z,2",
            HOURS + ", origin = 2024-01-01",
            "must both have a time zone",
        ),
        ("2024-01-01,1\n2024-01-02,2", HOURS + ', origin = "01/02/2024"', "not one clear date"),
    ],
)
def test_refusals_name_the_row_and_cause(read, content, options, words):
    with pytest.raises(ProblemError, match=r"p\.toml: left: value: .*inlet\.csv: ") as refusal:
        read(content, options)
    assert words in str(refusal.value)


@pytest.mark.slow
@seeded
@given(
    values=st.lists(
        st.integers(-(10**9), 10**9).map(lambda n: Decimal(n).scaleb(-4)), min_size=2, max_size=6
    ),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    grouped=st.booleans(),
    above=st.lists(
        st.sampled_from([["Report"], [], ["# note"], ["time", "value"], ["s", "K"]]), max_size=4
    ),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_dialect_reads_back(read, values, separator, mark, grouped, above, quoting, encoding):
    marks = str.maketrans(".,", ".," if mark == "." else ",.")
    rows = [
        [str(time), format(value, ",f" if grouped else "f").translate(marks)]
        for time, value in enumerate(values)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(above + rows)
    assert read(text.getvalue().encode(encoding)) == Table(range(len(values)), values)


@pytest.mark.slow
@seeded
@given(
    row=st.integers(0, 3),
    column=st.integers(0, 1),
    junk=st.text("abcXYZ?/_() ", max_size=4),
    header=st.sampled_from([[], [["t", "v"]]]),
)
def test_a_spoilt_cell_is_never_passed_over(read, row, column, junk, header):
    rows = [[str(k), f"{k}.5"] for k in range(4)]
    rows[row][column] = junk.replace("//", "/")
    with pytest.raises(ProblemError, match=rf"row {len(header) + row + 1}\b"):
        read("\n".join(map(",".join, header + rows)))


PIECES = [*'0123456789,,;\t \n\n\r."#-e:/\0', "2024-01-0", "Jan", "t", "1e400", "sep=", "12:30"]


@pytest.mark.slow
@seeded
@pytest.mark.filterwarnings("ignore:.*code page")
@given(
    st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from(["", HOURS]),
)
def test_any_file_is_read_or_refused(read, content, options):
    try:
        table = read(content, options)
    except ProblemError as error:
        assert "inlet.csv" in str(error) and "\n" not in str(error)
    else:
        assert len(table.points) == len(table.values) >= 2


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("00:00,1\n06:30,2\n", "", [0, 6.5]),
        ("time;T\n12:00 AM;1\n6:30:00 PM;2\n", "", [0, 18.5]),
        ("06:00 1\n24:00 2\n", ', origin = "00:00"', [6, 24]),
        ("06:00\t1\n07:00\t2\n", ", origin = 06:00:00", [0, 1]),
        ("month,T\n2024-02,1\n2024-03,2\n", "", [0, 29 * 24]),
    ],
)
def test_times_of_day_and_months(read, content, options, times):
    assert read(content, HOURS + options) == Table(times, [1, 2])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("00:00,1\n06:00,2", "", "is a time of day, which needs"),
        ("06:00,1\n07:00,2", HOURS, 'add origin = "00:00" or origin = "06:00"'),
        ("00:00,1\n25:00,2", HOURS, "row 2, column 1: '25:00' is not a time of day"),
        ("00:00,1\n23:00,2\n01:00,3", HOURS, "'01:00' is not after '23:00'"),
        ("00:00,1\n06:00,2", HOURS + ", origin = 2024-01-01", "must be a time of day"),
    ],
)
def test_unclear_times_of_day_are_refused(read, content, options, words):
    with pytest.raises(ProblemError, match=words):
        read(content, options)
