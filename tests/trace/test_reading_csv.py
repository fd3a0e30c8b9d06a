from dataclasses import dataclass
from enum import Enum

import pytest

from pysync import PysyncError, vec2
from pysync.ir.values import type_from_annotation
from pysync.trace.csv_reader import InputFile, InputSpec
from pysync.trace.sheet import Sheet


class Gear(Enum):
    LOW = 1
    VERY_HIGH = 2


@dataclass(frozen=True)
class Shift:
    gear: Gear
    force: float = 1.0


@dataclass(frozen=True)
class Quit:
    pass


@pytest.fixture
def read(tmp_path):
    def rows(content, decimal=None, encoding=None, **inputs):
        path = tmp_path / "in.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        specs = [InputSpec(name, type_from_annotation(annotation)) for name, annotation in inputs.items()]
        return list(InputFile(Sheet(path, "in.csv", encoding), specs, decimal))

    return rows


CLEAN = "go,max_speed,count\ntrue,1.5,3\nfalse,-2.25,1200\n"
SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "excel's unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": "go;max_speed;count\nWAHR;1,5;3\nFALSCH;-2,25;1.200\n",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted decimal commas": 'go,max_speed,count\n1,"1,5",3\n0,"-2,25",1200\n',
    "thousands": 'go,max_speed,count\nTRUE,1.5,3.00\nFALSE,\N{MINUS SIGN}2.25,"1,200"\n',
    "headings": " Count , GO ,Max Speed (m/s),note\n3,yes,1.5,a\n1.2E+03,no,-2.25,b\n",
    "title": "Run 3, go or no go,,\n\n" + CLEAN,
    "title in a code page": ("Mesuré à Noël\n" + CLEAN).encode("cp1252"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "padded quotes": 'go,max_speed,count\n "true" , "1.5" , "3" \nfalse,-2.25,1200',
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(read, how):
    assert read(SAVED_AS[how], go=bool, max_speed=float, count=int) == [(True, 1.5, 3), (False, -2.25, 1200)]


REFUSED = [
    ("x,n\n1,2\n\nabc,3\n", "in.csv, row 4, column 1 (`x`): `abc` is not a number"),
    ("x,n\n1,2.5\n", "row 2, column 2 (`n`): `2.5` is not a whole number"),
    ("x,n\n1,1e999999999\n", "does not fit in 64 bits"),
    ("x,n\n1\n", "row 2, column 2 (`n`): the cell is empty"),
    ("x,n\n1,5,2\n", "row 2: it has 3 cells, but the header has 2"),
    ("x;n\n1.234;2\n", "row 2, column 1 (`x`): `1.234` could have a decimal mark or a thousands separator"),
    ("x;n\n1,5;2\n2.5;2\n", "row 3, column 1 (`x`): `2.5` does not have a decimal comma"),
    ("x,m\n1,2\n", "row 1: no column for the input `n` among `x`, `m`"),
    ("x,n,n\n1,2,3\n", "columns 2 and 3 both name `n`"),
    ('x,n\n1,2\n"3,4\n5,6\n', "row 3: a quote is never closed"),
    ("day,x,n\nMon,1,2\nTotal,1,2\n", "row 3, column 1 (`day`): `Total` looks like a summary"),
    ("x,n\n\x1b[2J,1\n", "`\\x1b[2J` is not a number"),
    (b"x,n\n1\xa0000,2\n", "--encoding"),
    ("", "the file is empty"),
    (b"PK\x03\x04rest", "it is a workbook"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED)
def test_a_bad_file_is_refused_with_its_row_column_and_cause(read, content, message):
    with pytest.raises(PysyncError) as refusal:
        read(content, x=float, n=int)
    assert message in str(refusal.value)


def test_a_later_number_settles_the_decimal_mark(read):
    assert read("x;n\n1.234;1\n0,5;2\n", x=float) == [(1234.0,), (0.5,)]
    assert read("x;n\n1.234;1\n0.5;2\n", x=float) == [(1.234,), (0.5,)]
    assert read("x\n1,234\n0,5\n", x=float) == [(1.234,), (0.5,)]


def test_options_settle_what_the_file_does_not(read):
    assert read("x;n\n1.234;1\n", decimal=",", x=float) == [(1234.0,)]
    assert read("état\nprêt\n".encode("cp1252"), encoding="cp1252", état=str) == [("prêt",)]


def test_an_empty_row_is_refused_only_where_it_could_be_a_tick(read):
    assert read("tick,x\n0,1\n1,\n\n2,-\n", x=int | None) == [(1,), (None,), (None,)]
    assert read("x\n1\n-\n2\n\n\n", x=int | None) == [(1,), (None,), (2,)]
    with pytest.raises(PysyncError, match="row 3: an empty row could be a tick"):
        read("x\n1\n\n2\n", x=int | None)


def test_enums_go_by_name_or_value(read):
    rows = read("gear\nLOW\nvery high\nGear.LOW\n2\n", gear=Gear)
    assert rows == [(Gear.LOW,), (Gear.VERY_HIGH,)] * 2


def test_parts_have_columns_and_fields_keep_their_defaults(read):
    rows = read("at.x,At Y,shift.gear\n1,2,low\n,,low\n", at=vec2 | None, shift=Shift)
    assert rows == [(vec2(1, 2), Shift(Gear.LOW)), (None, Shift(Gear.LOW))]


def test_a_cell_may_hold_a_literal(read):
    rows = read(
        'events;at\n"[Shift(LOW, force=2), Quit()]";(1, 2)\n[];vec2(3, -4)\n', events=list[Shift | Quit], at=vec2
    )
    assert rows == [([Shift(Gear.LOW, 2.0), Quit()], vec2(1, 2)), ([], vec2(3, -4))]


def test_a_cell_is_never_run(read, capsys):
    with pytest.raises(PysyncError, match=r"is not a `list\[int\]`"):
        read("xs\n[print(1)]\n", xs=list[int])
    assert capsys.readouterr().out == ""


def test_names_that_differ_only_in_case_need_their_exact_spelling(read):
    assert read("V,v\n1,2\n", v=int, V=int) == [(2, 1)]


def test_a_field_may_be_named_alone_if_nothing_else_has_its_name(read):
    assert read("Title\nGear,Force (N)\nLOW,2\n", shift=Shift) == [(Shift(Gear.LOW, 2.0),)]
    assert read("gear,force\nLOW,2\n", shift=Shift, force=int) == [(Shift(Gear.LOW), 2)]
    assert read("x,at.x,y\n9,1,2\n", at=vec2) == [(vec2(1, 2),)]
    with pytest.raises(PysyncError, match="no column for the input `a`"):
        read("x,y\n1,2\n", a=vec2, b=vec2)
