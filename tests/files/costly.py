"""Small files that would cost much memory or time to read, and a program that reads them all under a memory cap.

    python -m tests.files.costly FOLDER

It prints what came of each as JSON: the refusal, or the report's problems and the number of products or events.
"""

import gzip
import io
import json
import resource
import struct
import sys
import zipfile
from pathlib import Path

from shopseek import limits
from shopseek.errors import InvalidInput
from shopseek.importing.history.reading import HistoryFile
from shopseek.importing.reading import read_products

MEMORY_BYTES = 600_000_000
CPU_SECONDS = 120  # ten times what all the cases take; any one of them in quadratic time takes far more
LONG, WIDE, MANY = limits.ROW_CHARACTERS + 1, limits.FILE_COLUMNS + 1, limits.PRODUCT_ROWS + 1
OPEN_XML = "http://schemas.openxmlformats.org"
MAIN, LINKS = f'xmlns="{OPEN_XML}/spreadsheetml/2006/main"', f"{OPEN_XML}/officeDocument/2006/relationships"


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows, strings=""):
    def part(name, kind):
        kind = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
        return f'<Override PartName="/xl/{name}.xml" ContentType="{kind}"/>'

    types = part("workbook", "sheet.main") + part("strings", "sharedStrings")
    link = f'<Relationship Id="r" Type="{LINKS}/worksheet" Target="sheet.xml"/>'
    sheets = '<sheets><sheet name="S" sheetId="1" r:id="r"/></sheets>'
    header = '<row><c t="str"><v>id</v></c><c t="str"><v>name</v></c></row>'
    return zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{OPEN_XML}/package/2006/content-types">{types}</Types>',
            "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{OPEN_XML}/package/2006/relationships">{link}'
            "</Relationships>",
            "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{LINKS}">{sheets}</workbook>',
            "xl/strings.xml": f"<sst {MAIN}><si><t>{strings}</t></si></sst>",
            "xl/sheet.xml": f"<worksheet {MAIN}><sheetData>{header}{rows}</sheetData></worksheet>",
        }
    )


def ods(rows, columns, text):
    row = (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell office:value-type="string" '
        f'table:number-columns-repeated="{columns}"><text:p>{text}</text:p></table:table-cell></table:table-row>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:document-content><table:table table:name="S">{row}</table:table>'
            "</office:document-content>",
        }
    )


def far_xls():
    """The sample, with one text cell moved to the last row and column of a sheet."""
    book = (Path(__file__).parents[1] / "importing/samples/price-list.xls").read_bytes()
    at = book.rindex(b"\xfd\x00\x0a\x00") + 4
    return book[:at] + struct.pack("<HH", 65_535, 255) + book[at + 4 :]


def table(columns, *cells):
    return f"id,name,{columns}\n" + "".join(f'{n},Mug,"{cell}"\n' for n, cell in enumerate(cells))


def inherited():
    header = "ID,Type,Name,Regular price,Parent,Attribute 1 name,Attribute 1 value(s)\n"
    rows = f"1,variable,Tee,,,Size,{'x' * 200_000}\n2,variation,,1,id:1,Size,S\n9,simple,Mug,1,,,\n"
    return header + rows + "".join(f"{n},variation,,1,id:1,,\n" for n in range(10, 4_000))


def ga4_items():
    event = {"event_name": "view_item", "event_timestamp": 1, "user_pseudo_id": "s", "items": [{}] * 9_000}
    return (json.dumps(event | {"event_params": [{"key": n, "value": 1} for n in range(9_000)]}) + "\n") * 2


REFUSED = {  # by limit, then by case: what makes the file
    "SHEET_ROWS": {"far row.xlsx": lambda: xlsx('<row r="2000000000"><c><v>1</v></c></row>')},
    "WORKBOOK_CELLS": {"far empty cells.xlsx": lambda: xlsx('<row><c r="ZZZ1"/></row>' * 3_000)},
    "WORKBOOK_MEMORY_BYTES": {"far cell.xls": far_xls, "repeated cells.ods": lambda: ods(90_000, 1_000, "a")},
    "UNPACKED_RATIO": {
        "rows.gz": lambda: gzip.compress(b"id,name\n") + gzip.compress(b"1,a\n" * 100_000) * 5_000,
        "giant string.xlsx": lambda: xlsx("", "a" * 20_000_000),
        "shared string.xlsx": lambda: xlsx('<row><c t="s"><v>0</v></c></row>' * 20_000, "a" * 30_000),
        "repeated text.ods": lambda: ods(2_000, 2, "a" * 10_000),
    },
    "FILE_COLUMNS": {
        "far column.xlsx": lambda: xlsx('<row><c r="XFD2"><v>1</v></c></row>'),
        "wide.csv": lambda: "id,name" + ",a" * 1_000_000,
        "wide.json": lambda: json.dumps([dict.fromkeys(range(WIDE), 1)]),
        "wide.xml": lambda: "<item>" + "".join(f"<a{n}>1</a{n}>" for n in range(WIDE)) + "</item>",
    },
    "ROW_CHARACTERS": {
        "line.csv": lambda: "id,name\n1," + "a" * LONG,
        "lines.csv": lambda: "id,name\n" + ('"' + "a" * 99_999 + '\n",') * 101,
        "string.json": lambda: '[{"name": "' + "a" * LONG * 2,
        "spaces.json": lambda: "[{}," + " " * LONG * 2,
        "members.json": lambda: "{" + f'"name": "{"a" * 100_000}",' * 101 + "}",
        "text.xml": lambda: "<item><name>" + "a" * LONG,
    },
    "ROW_VALUES": {
        "lists.json": lambda: '[{"a": [' + "[]," * 300_000 + "1]}]",
        "elements.xml": lambda: "<item>" + '<a b="" c="" d="" e=""/>' * 400_000,
        "items.events": ga4_items,
    },
    "JSON_DEPTH": {"deep.json": lambda: '[{"a":' + "[" * 99 + "]" * 99 + "}]", "deep.xml": lambda: "<a>" * 1_000_000},
    "CELL_CHARACTERS": {"cell.csv": lambda: table("tags", "ab," * 3_000_000)},
    "PRODUCT_ROWS": {
        "one id.csv": lambda: "id,name\n" + "1,a\n" * 1_000_000,
        "variants.json": lambda: json.dumps([{"id": 1, "name": "Tee", "variants": [{}] * MANY}]),
    },
    "PRODUCT_ROWS_BYTES": {"large rows.csv": lambda: "id,name,url\n" + f"1,a,{'a' * 900_000}\n" * 57},
    "PRODUCT_BYTES": {"inherited.csv": inherited},
}
N = 70_000
READ = {  # each took quadratic or exponential time, or crashed
    "markup.csv": lambda: table(
        "description", *(f"<p>{tag * N}" for tag in ("<!--", "<a b='", "<a ", "</", "<![", "<b>"))
    ),
    "shortcodes.csv": lambda: table("description", "[a " * N, "[a b" + "=" * N, "<p>&#" + "1" * N),
    "category.csv": lambda: table("category", ("1" * 32 + ",") * 60 + "x"),
    "attributes.csv": lambda: table(
        "attributes", "a" * N * 3, "[" * 900 + "]" * 900, '{""a"":' * 900 + "1" + "}" * 900
    ),
    "rating.csv": lambda: table("rating", "4" + " " * N * 3 + "x"),
    "column name.csv": lambda: table("a" + " (" * N * 3, "a"),
    "algolia.json": lambda: json.dumps([{"objectID": n, "name": "Mug"} for n in (1, 2)]).replace(
        '"Mug"', '"Mug", "categories": ' + json.dumps({"lvl0": [f"c{n}" for n in range(N // 4)]}), 1
    ),
    "shopware.csv": lambda: f"ordernumber,mainnumber,name,configuratorOptions\n1,1,Mug,{'a' * N * 3}\n",
    "inline picture.csv": lambda: table("description", f"<p>Big<img src='data:image/png;base64,{'A' * 2_000_000}'>"),
    "titles.events": lambda: (
        "Name,Email,Created at,Lineitem quantity,Lineitem name,Lineitem price\n"
        f"#1,a@shop.example,2030-01-01,1,{'a - ' * N}b,5\n"
    ),
}


def outcome(path):
    try:
        if path.suffix == ".events":
            file = HistoryFile(path, {}, None)
            return {"read": len(list(file.events(str))), "said": str(file.report.bad_rows)}
        with read_products([path]) as reading:
            return {"read": reading.report.products, "said": str(list(map(str, reading.report.problems)))}
    except InvalidInput as error:
        return {"read": 0, "said": str(error)}


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    for name, make in ({name: make for cases in REFUSED.values() for name, make in cases.items()} | READ).items():
        path, content = Path(sys.argv[1], name), make()
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        print(json.dumps([name, outcome(path)]), flush=True)
        path.unlink()
