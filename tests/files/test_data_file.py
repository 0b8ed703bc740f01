"""A table gives the same rows however it was saved, and each row knows its line.

A fault in one row is that row's problem; a fault that puts the rest in doubt raises. Nothing else ever escapes.
"""

import csv
import gzip
import io
import json
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopseek.files import Ambiguous, DataFile, ReadOptions, UnreadableFile, column_key

CLEAN = 'code,name\n007,"Café, large"\n008,Mug\n'
ROWS = [{"code": "007", "name": "Café, large"}, {"code": "008", "name": "Mug"}]
LINES = [json.dumps(row) for row in ROWS]
FEED = "<rss><channel><name>x</name>{}</channel></rss>".format(
    "".join(f"\n<item><g:code>{row['code']}</g:code><name>{row['name']}</name></item>" for row in ROWS)
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "data"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        known = {"code", "name"}
        file = DataFile(path, known=lambda n: column_key(n) in known, records=["cup"], options=ReadOptions(**options))
        return list(file)

    return read


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "gzip": gzip.compress(CLEAN.encode("utf-16"), mtime=0),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "semicolons": "code;name\n007;Café, large\n;\n008;Mug",
    "declared separator": "sep=|\ncode|name\n007|Café, large\n008|Mug\n",
    "tabs and a total": "code\tname\n007\tCafé, large\n008\tMug\nTotal\t2\n",
    "title above the header": "Cups, mugs, and more\nExported,today\n\n" + CLEAN,
    "spaces around quotes": '"code", "name" \n"007", "Café, large" \n"008", "Mug" \n',
    "JSON Lines": "\n".join(LINES),
    "JSON array": json.dumps(ROWS),
    "nested JSON": json.dumps({"total": 2, "data": {"cups": ROWS}}, indent=2),
    "JSON with a record a line": '{"cups": [\n' + ",\n".join(LINES) + "\n]}",
    "JSON with a comment and a trailing comma": "// cups\n[" + ",".join(LINES) + ",]",
    "indented JSON Lines": "\n".join(json.dumps(row, indent=1) for row in ROWS),
    "XML": FEED,
    "XML in Latin-1": ('\n<?xml version="1.0" encoding="ISO-8859-1"?>' + FEED).encode("latin-1"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_same_rows_however_saved(read, content):
    assert [(row.values, row.problem) for row in read(content)] == [(row, None) for row in ROWS]


def test_a_workbook_is_read_from_the_sheet_with_the_table(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes about this export"])
    sheet = book.create_sheet()
    for row in (["Cups"], [], ["code", "name", "since", "price"], [7, "Mug", date(2024, 2, 1), 1.234]):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(saved := io.BytesIO())
    [row] = read(saved.getvalue())
    assert (row.line, row.values) == (4, {"code": "007", "name": "Mug", "since": "2024-02-01", "price": "1.234"})


@pytest.mark.parametrize(
    ("content", "lines"),
    [('code,name\n1,"a\nb"\n\n2,c\n', [2, 5]), (json.dumps(ROWS, indent=1), [2, 6]), (FEED, [2, 3])],
)
def test_rows_know_their_lines(read, content, lines):
    assert [row.line for row in read(content)] == lines


@pytest.mark.parametrize(
    ("written", "name"),
    [
        (r'"3.5\" fan, C:\x"', r'3.5" fan, C:\x'),
        (r'"C:\"', "C:\\"),
        ('"Big Al" hat', '"Big Al" hat'),
        ('27" screen', '27" screen'),
    ],
)
def test_quotes_as_people_write_them(read, written, name):
    assert [row.values["name"] for row in read(f"code,name\n1,{written}\n2,b\n")] == [name, "b"]


@pytest.mark.parametrize(
    "content", ["code,name\n1,a\n2,b,c\n3,d\n", '{"code": 1}\n{"code": \n{"code": 3}\n', "[{}, 5, {}]"]
)
def test_a_fault_in_one_row_stays_in_that_row(read, content):
    assert [bool(row.problem) for row in read(content)] == [False, True, False]


IN_DOUBT = {
    "truncated gzip": (gzip.compress(CLEAN.encode(), mtime=0)[:-6], "gzip"),
    "truncated JSON": (json.dumps(ROWS)[:-1], "cut short"),
    "truncated JSON Lines": ("\n".join(LINES)[:-4], "line 2.*cut short"),
    "truncated XML": (FEED[:-6], "cut short"),
    "quote left open at the end": ('code,name\n1,a\n2,"b\n', "line 3: a quote"),
    "quote left open in the middle": ('code,name\n1,"a\n2,b\n3,"c"\n', "line 2: a quote"),
    "XML entity": ('<!DOCTYPE r [<!ENTITY a "aaa">]><r><item><name>&a;</name></item></r>', "never expanded"),
    "deep JSON": ("[" * 5000, "nested"),
    "zip that is no workbook": (b"PK\x03\x04 not a workbook", "xlsx"),
    "two encodings in a line": ("name\nCafé ".encode() + b"th\xe9\n", "line 2.*not UTF-8"),
    "two encodings in a file": ("name\nCafé\n".encode() + b"Th\xe9\n", "line 3.*not UTF-8"),
}


@pytest.mark.parametrize(("content", "cause"), IN_DOUBT.values(), ids=IN_DOUBT)
def test_a_file_in_doubt_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content)


def test_an_unclear_code_page_takes_an_option(read):
    content = "code,name\n1,Stołek\n".encode("cp1250")
    with pytest.raises(Ambiguous, match=r"line 2.*--encoding"):
        read(content)
    assert read(content, encoding="cp1250")[0].values["name"] == "Stołek"


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1250", "Łyżka stołowa, ręcznik kąpielowy"),
        ("cp1250", "Ručník bavlněný červený, dřevěné prkénko"),
        ("cp1252", "Rødgrød, blåbær, træ"),
        ("cp1254", "Paslanmaz çelik kaşık, yağlı kağıt"),
        ("cp1251", "Чайник электрический стеклянный и кружка керамическая белая с ручкой и набор кухонных ножей"),
    ],
)
def test_a_code_page_that_the_text_gives_away(read, page, name):
    assert read(f"code;name\n1;{name}\n".encode(page))[0].values["name"] == name


def test_json_longer_than_the_reading_window(read):
    rows = [{"code": n * 1.5, "name": "é" * 300} for n in range(3000)]
    assert [row.values for row in read(json.dumps({"items": rows}))] == rows


@given(
    st.lists(st.text('ab,;"\\\t\n é', min_size=1).map(lambda text: f"x{text}x"), min_size=1), st.sampled_from(",;\t")
)
def test_what_a_csv_writer_wrote_is_read_back(read, names, separator):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([("code", "name"), *enumerate(names)])
    assert [row.values["name"] for row in read(text.getvalue())] == names


@given(st.sampled_from([CLEAN, FEED, json.dumps(ROWS), "\n".join(LINES)]), st.integers(0, 60), st.binary(max_size=4))
def test_damage_gives_rows_or_a_refusal(read, content, place, noise):
    try:
        rows = read(content.encode()[:place] + noise + content.encode()[place + 1 :])
    except UnreadableFile as refusal:
        assert refusal.field == "data"
    else:
        assert all(isinstance(row.values, dict) for row in rows)
