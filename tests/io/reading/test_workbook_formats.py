"""Workbooks as other programs write them, built here part by part."""

import csv
import io
import shutil
import struct
import subprocess
import zipfile

import openpyxl
import pytest
import xlwt
from hypothesis import given, strategies as st
from python_calamine import CalamineWorkbook

import affect
from affect.common.errors import InputError
from affect.io.reading.sources import open_grids
from affect.io.writing import write_table

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def package(extension, book, sheet, strings, styles):
    def links(**targets):
        each = (
            f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{target}.{extension}"/>'
            for kind, target in targets.items()
        )
        return f'<Relationships xmlns="{PACKAGE}">{"".join(each)}</Relationships>'

    return zipped(
        {
            "_rels/.rels": links(officeDocument="xl/workbook"),
            f"xl/_rels/workbook.{extension}.rels": links(
                worksheet="worksheets/sheet1", sharedStrings="sharedStrings", styles="styles"
            ),
            f"xl/workbook.{extension}": book,
            f"xl/worksheets/sheet1.{extension}": sheet,
            f"xl/sharedStrings.{extension}": strings,
            f"xl/styles.{extension}": styles,
        }
    )


def xlsx(rows, *, strings="", styles="", settings="", after="", edit=str):
    return package(
        "xml",
        f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>'
        f'<sheet name="A" sheetId="1" r:id="worksheet"/></sheets>{settings}</workbook>',
        edit(f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after}</worksheet>'),
        f'<sst xmlns="{MAIN}">{strings}</sst>',
        f'<styleSheet xmlns="{MAIN}">{styles}</styleSheet>',
    )


def cells(data):
    with open_grids(io.BytesIO(data), sheet=None, encoding=None) as grids:
        return dict(grids[0].rows())


def refusal(data):
    with pytest.raises(InputError) as caught:
        cells(data)
    return caught.value.kind


BROKEN = (
    '<row r="2"><c r="A2"><f t="shared" ref="A2:A3" si="0">B2*2</f></c>'
    '<c r="B2" t="e"><f t="shared" ref="B2:B3" si="1">1/0</f><v>#DIV/0!</v></c></row>'
    '<row r="3"><c r="A3"><f t="shared" si="0"/><v/></c>'
    '<c t="e" r="B3"><f t="shared" si="1"/><v>#DIV/0!</v></c>'
    '<c r="C3" t="str"><f>""</f><v></v></c><c r="D3"><f>1-1</f><v>0</v></c></row>'
)


def prefixed(xml):
    return xml.replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize(
    "edit",
    [
        str,
        prefixed,
        lambda xml: xml.replace("><", ">\n    <").replace("<v>\n    </v>", "<v></v>"),
        lambda xml: xml.replace(' r="A', ' q="A').replace(' r="B', ' q="B').replace(' r="3"', ""),
        lambda xml: xml.replace("<c ", "<!-- <c> --><c\n").replace("#DIV/0!", "&#35;DIV/0!"),
        lambda xml: xml.encode("utf-16"),
    ],
    ids=["plain", "prefixed", "indented", "no references", "comments", "UTF-16"],
)
def test_errors_and_empty_formulas_are_seen_however_the_xml_is_written(edit):
    assert cells(xlsx(BROKEN, edit=edit)) == {
        2: ["=B2*2", "#DIV/0!", "", ""],
        3: ["=(shared formula)", "#DIV/0!", "", "0"],
    }


def test_the_zero_that_stands_for_a_formula_never_calculated_is_not_a_value():
    rows = (
        "<row><c><f>1000*0.07</f><v>0</v></c><c><v>0</v></c><c><f>2+2</f><v>4</v></c></row>"
        '<row><c><f t="array" ref="A2:A3">C1:C2</f><v>0</v></c></row><row><c><v>0</v></c></row>'
    )
    found = cells(xlsx(rows, settings='<calcPr fullCalcOnLoad="1"/>'))
    assert found == {1: ["=1000*0.07", "0", "4"], 2: ["=C1:C2", "", ""], 3: ["=C1:C2", "", ""]}


def test_text_is_its_runs_with_escapes_restored_and_no_phonetic_guide():
    runs = '<r><t>X</t></r><r><rPr><b/></rPr><t>52</t></r><rPh sb="0" eb="1"><t>ekkusu</t></rPh>'
    strings = f"<si>{runs}</si><si><t>a_x000D_b_x005F_x0041__xD83D__xDE00_</t></si>"
    rows = (
        f'<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is>{runs}</is></c>'
        '<c t="d"><v>2026-07-12T00:00:00</v></c></row>'
    )
    assert cells(xlsx(rows, strings=strings)) == {1: ["X52", "a\rb_x0041_😀", "X52", "2026-07-12"]}


def test_a_number_whose_unit_depends_on_a_conditional_format_is_not_taken_bare():
    styles = '<dxfs><dxf><numFmt numFmtId="170" formatCode="0&quot; psi&quot;"/></dxf><dxf/></dxfs>'
    rules = "".join(
        f'<conditionalFormatting sqref="{area}"><cfRule dxfId="{style}"/></conditionalFormatting>'
        for style, area in enumerate(("A:A", "B1"))
    )
    found = cells(xlsx("<row><c><v>70</v></c><c><v>70</v></c></row>", styles=styles, after=rules))
    assert found == {1: ["70 (conditional format)", "70"]}


def test_units_in_formats_reach_the_pipe():
    book = openpyxl.Workbook()
    book.active.append(["diameter_mm", "wall_mm", "grade", "pressure", "length"])
    for code in ('[Blue]0.0" MPa"', '[$-409]0.0" MPa"', '_(* #,##0.0_)" MPa"'):
        book.active.append([610, 12.7, "X52", 7, 12_500])
        *_, pressure, length = book.active[book.active.max_row]
        pressure.number_format, length.number_format = code, '0.0,"km"'
    book.save(file := io.BytesIO())
    pipes = affect.read_pipes(io.BytesIO(file.getvalue()))
    assert (pipes.pressure_barg.tolist(), pipes.length_km.tolist()) == ([70] * 3, [12.5] * 3)


def test_one_long_string_used_everywhere_is_refused():
    rows = ("<row>" + '<c t="s"><v>0</v></c>' * 16_000 + "</row>") * 7
    assert refusal(xlsx(rows, strings=f"<si><t>{'x' * 32_767}</t></si>")) == "too-large"


@pytest.mark.parametrize(
    "data",
    [
        xlsx("", edit=lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml),
        xlsx('<row><c t="s"><v>-1</v></c></row>', strings="<si><t>a</t></si>"),
        xlsx('<row><c r="AAAAAAAA1"><v>1</v></c></row>'),
        xlsx('<row r="1"><c><v>1</v></c></row>' * 2),
        xlsx("<row>"),
        b"\xd0\xcf\x11\xe0" + bytes(600),
    ],
    ids=["entities", "no such string", "no such column", "row twice", "not closed", "not an xls"],
)
def test_damage_is_reported(data):
    assert refusal(data) == "file"


# The same sheet in each of the other formats.
EXPECTED = {
    1: ["Östra", "7 MPa", "12.5 km", "5%"],
    2: ["Östra", "#DIV/0!", "TRUE", "2026-07-12"],
}
CODES = ('[Blue]0.0" MPa"', '0.0,"km"', "0%", "d/m/yy")


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("A")
    sheet.write_merge(0, 1, 0, 0, "Östra")
    places = ((0, 1, 7), (0, 2, 12_500), (0, 3, 0.05), (1, 3, 46_215))
    for place, code in zip(places, CODES, strict=True):
        sheet.write(*place, xlwt.easyxf(num_format_str=code))
    sheet.row(1).set_cell_error(1, "#DIV/0!")
    sheet.write(1, 2, True)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xlsb():
    def record(number, layout="", *values, text=()):
        data = struct.pack(f"<{layout}", *values)
        data += b"".join(struct.pack("<I", len(each)) + each.encode("utf-16-le") for each in text)
        head = [number] if number < 128 else [number & 127 | 128, number >> 7]
        return bytes([*head, len(data)]) + data

    book = [record(131), record(143), record(156, "II", 0, 1, text=["worksheet", "A"])]
    book += [record(144), record(157, "26x"), record(132)]
    styles = [record(615, "I", 4)]
    styles += [record(44, "H", 164 + at, text=[code]) for at, code in enumerate(CODES)]
    styles += [record(616), record(626, "I", 1), record(47, "HH12x", 0, 9), record(627)]
    styles += [record(617, "I", 5), *(record(47, "HH12x", 0, n) for n in (0, 164, 165, 166, 167))]
    sheet = [record(129), record(148, "4I", 0, 1, 0, 3), record(145), record(0, "I13x", 0)]
    sheet += [record(7, "III", 0, 0, 0), record(2, "IIi", 1, 1, 700 << 2 | 3)]
    sheet += [record(2, "III", 2, 2, 0x40C86A00), record(5, "IId", 3, 3, 0.05)]
    sheet += [record(0, "I13x", 1), record(3, "IIB", 1, 0, 7), record(4, "IIB", 2, 0, 1)]
    sheet += [record(5, "IId", 3, 4, 46_215), record(146), record(176, "4I", 0, 1, 0, 0)]
    strings = [record(159, "II", 1, 1), record(19, "B", 0, text=["Östra"]), record(160)]
    return package("bin", *map(b"".join, (book, sheet, strings, styles)))


def ods(rows=None):
    def number(style, value):
        return f'<t:table-cell t:style-name="{style}" o:value-type="float" o:value="{value}"/>'

    styles = (
        '<n:number-style s:name="N0"><n:number/><n:text> MPa</n:text></n:number-style>'
        '<n:number-style s:name="P"><n:number n:display-factor="1000"/><n:text>km</n:text>'
        '</n:number-style><n:number-style s:name="N1"><n:number/><n:text>m</n:text>'
        '<s:map s:condition="value()&gt;=1000" s:apply-style-name="P"/></n:number-style>'
        '<n:percentage-style s:name="N2"><n:number/><n:text>%</n:text></n:percentage-style>'
    ) + "".join(f'<s:style s:name="c{at}" s:data-style-name="N{at}"/>' for at in range(3))
    rows = rows or (
        '<t:table-row><t:table-cell t:number-rows-spanned="2" o:value-type="string">'
        "<o:annotation><x:p>a comment</x:p></o:annotation><x:p>Ös<x:span>tra</x:span></x:p>"
        f"</t:table-cell>{number('c0', 7)}{number('c1', 12_500)}{number('c2', 0.05)}</t:table-row>"
        '<t:table-row><t:covered-table-cell/><t:table-cell t:formula="of:=1/0"><x:p>#DIV/0!</x:p>'
        '</t:table-cell><t:table-cell o:value-type="boolean" o:boolean-value="true"/>'
        '<t:table-cell o:value-type="date" o:date-value="2026-07-12"/></t:table-row>'
        '<t:table-row t:number-rows-repeated="1048574">'
        '<t:table-cell t:number-columns-repeated="16384"/></t:table-row>'
    )
    names = {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in names.items()
    )
    content = (
        f"<o:document-content {spaces}><o:automatic-styles>{styles}</o:automatic-styles><o:body>"
        f'<o:spreadsheet><t:table t:name="A">{rows}</t:table></o:spreadsheet></o:body>'
        "</o:document-content>"
    )
    return zipped({"content.xml": content})


@pytest.mark.parametrize("build", [xls, xlsb, ods])
def test_other_formats_are_read_as_they_are_shown(build):
    assert cells(build()) == EXPECTED


def test_another_reader_finds_the_same_values_in_the_xlsb_file():
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(xlsb())).get_sheet_by_index(0)
    assert sheet.to_python()[0] == ["Östra", 7, 12_500, 0.05]


def test_an_ods_formula_keeps_a_unit_that_it_shows_without_a_style():
    rows = (
        '<t:table-row><t:table-cell t:formula="of:=[.B1]" o:value-type="float" o:value="7">'
        '<x:p>7.0 MPa</x:p></t:table-cell><t:table-cell t:formula="of:=1+1"/></t:table-row>'
    )
    assert cells(ods(rows)) == {1: ["7.0 MPa", "=1+1"]}


def test_an_ods_cell_repeated_over_the_whole_sheet_is_refused():
    rows = (
        '<t:table-row t:number-rows-repeated="1000000"><t:table-cell o:value-type="float" '
        'o:value="1" t:number-columns-repeated="16384"/></t:table-row>'
    )
    assert refusal(ods(rows)) == "too-large"


@given(st.sampled_from([xlsx(BROKEN), xlsb(), ods()]), st.randoms(use_true_random=True))
def test_a_workbook_with_damaged_parts_gives_cells_or_an_input_error(data, random):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: bytearray(archive.read(name)) for name in archive.namelist()}
    part = parts[random.choice(sorted(parts))]
    for _ in range(random.randint(1, 3)):
        part[random.randrange(len(part))] = random.choice(b"\0\xff-09AZ e:")
    try:
        widths = set(map(len, cells(zipped(parts)).values()))
    except InputError as error:
        widths = {error.kind}
    assert len(widths) <= 1


TEXTS = ["_x0041_", "_x005F_x0041_", "_x0041_x0042_", "_x41_", " a\tb ", "=1+1", "<&>", "😀", "007"]


def test_written_text_reads_back_the_same_here_and_in_another_reader(tmp_path):
    write_table({"_x0042_": TEXTS}, tmp_path / "t.xlsx")
    expected = [[text] for text in ["_x0042_", *TEXTS]]
    assert list(cells((tmp_path / "t.xlsx").read_bytes()).values()) == expected
    other = CalamineWorkbook.from_path(tmp_path / "t.xlsx").get_sheet_by_index(0)
    assert other.to_python() == expected


def test_a_cell_is_cut_at_32767_utf16_units_and_never_within_a_character(tmp_path):
    write_table({"text": ["😀" * 20_000, "a" * 40_000]}, tmp_path / "t.xlsx")
    found = cells((tmp_path / "t.xlsx").read_bytes())
    assert (found[2], found[3]) == (["😀" * 16_383], ["a" * 32_767])


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_shows_what_was_written_and_what_is_read(tmp_path):
    write_table({"_x0042_": TEXTS}, tmp_path / "written.xlsx")
    shown = {'[Blue]0.0" MPa"': 7.5, '0.0," km"': 12_500, "0%": 0.05, '"P-"000': 7}
    shown |= {'0"+"000': 12_050, '[>=1000]0.0," km";0" m"': 500, '0" m";-0" ft"': -2}
    book = openpyxl.Workbook()
    for row, (code, value) in enumerate(shown.items(), start=1):
        book.active.cell(row, 1, value).number_format = code
    book.save(tmp_path / "formats.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
    command = ["soffice", profile, "--headless", "--convert-to", as_shown]
    subprocess.run(
        [*command, "written.xlsx", "formats.xlsx"], cwd=tmp_path, check=True, timeout=120
    )
    for name in ("written", "formats"):
        theirs = csv.reader((tmp_path / f"{name}.csv").read_text("utf-8").splitlines())
        assert list(theirs) == list(cells((tmp_path / f"{name}.xlsx").read_bytes()).values())
