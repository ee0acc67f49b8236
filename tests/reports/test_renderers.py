"""One document in each of the four outputs."""

import io

import openpyxl
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from airfreq.cli.terminal import show
from airfreq.reports import markdown, page, plain_text
from airfreq.reports.document import Document, Heading, Points, Section, Style, Text
from airfreq.reports.formats import BOTH_WAYS, WHOLE
from airfreq.reports.outputs import Output
from airfreq.reports.tabular import Table
from airfreq.reports.workbook import write_workbook
from support.pages import Page

OUTPUTS = [Output.PAGE, Output.WORKBOOK, Output.TERMINAL, Output.ARTIFACT]
MARKUP = ["=1+1", "<b>x</b>", "[red]x[/red]", "a|b", "*x*", "_x_", "`x`", "![i](u)", "a\\", "&lt;"]
MARKUP += [":smile:", "# x", "- x", "1. x", "~~x~~", "http://a.example", "www.a.example", "$x"]


def printed(document, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    return "\n".join(text for text, _ in plain_text.paragraphs_of(document, 80, stream))


@pytest.fixture
def rendered(tmp_path):
    def text_of(document, output):
        if output is Output.PAGE:
            page.write_page(document, tmp_path)
            return Page(tmp_path).text
        if output is Output.WORKBOOK:
            write_workbook(document, tmp_path / "plan.xlsx")
            book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
            return " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
        return printed(document) if output is Output.TERMINAL else markdown.markdown_of(document)

    return text_of


def table_of(names, style=WHOLE, **options):
    rows = pd.DataFrame({"name": names, "amount": range(401, 401 + len(names))})
    return Table("T", rows, {"name": "Name", "amount": ("Amount", style)}, **options)


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_part_is_shown_only_in_its_outputs(rendered, output):
    parts = [Text(f"for{each.name}", outputs=each) for each in OUTPUTS]
    text = rendered(Document("Title", [Section("All", parts)]), output)
    assert [each for each in OUTPUTS if f"for{each.name}" in text] == [output]


@pytest.mark.parametrize("output", OUTPUTS)
def test_the_opening_comes_first(rendered, output):
    document = Document("Title", [Text("Body")], opening=[Text("Mind", Style.WARNING)])
    text = rendered(document, output)
    assert text.index("Mind") < text.index("Title") < text.index("Body")


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_empty_part_takes_its_heading_and_its_section_with_it(rendered, output):
    empty = Section("Outer", [Heading("Inner"), table_of([]), Points([]), Text("")])
    text = rendered(Document("Title", [empty, Heading("Kept"), Text("Body")]), output)
    assert [word for word in ("Outer", "Inner", "Kept") if word in text] == ["Kept"]


@pytest.mark.parametrize("output", OUTPUTS)
def test_money_is_for_both_directions(rendered, output):
    assert "802" in rendered(Document("Title", [table_of(["a"], BOTH_WAYS)]), output)


@pytest.mark.parametrize(
    ("output", "most"),
    [
        (Output.PAGE, page.MOST_ROWS),
        (Output.TERMINAL, plain_text.MOST_ROWS),
        (Output.ARTIFACT, markdown.MOST_ROWS),
        (Output.WORKBOOK, 1100),
    ],
)
def test_a_long_table_is_cut_to_its_output_and_says_where_the_rest_is(rendered, output, most):
    table = table_of(["item"] * 1100, whole_in="all.parquet")
    text = rendered(Document("Title", [table]), output)
    assert text.count("item") == most
    assert ("all.parquet" in text) == (most < 1100)


def test_a_section_is_not_worked_out_for_an_output_that_omits_it():
    section = Section("Costly", lambda: pytest.fail("worked out"), outputs=Output.PAGE)
    assert printed(Document("Title", [section])) == "Title"


def test_a_wide_table_continues_below_with_its_first_column():
    figures = {f"c{place}": [1e9 + place] for place in range(12)}
    headings = {"name": "Name"} | {name: (name, WHOLE) for name in figures}
    table = Table("T", pd.DataFrame({"name": ["row"], **figures}), headings)
    lines = printed(Document("Title", [table])).splitlines()
    cells = [cell for line in lines if line.startswith("row") for cell in line.split()[1:]]
    assert cells == [f"{value:,.0f}" for [value] in figures.values()]
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437", "big5"])
def test_a_console_that_is_not_utf_8_gets_stand_ins_in_straight_columns(encoding):
    lines = printed(Document("Title", [table_of(["1998→2001 ő", "x"])]), encoding).splitlines()
    assert lines[3].split() in (["1998->2001", "o", "401"], ["1998→2001", "o", "401"])
    assert len(lines[4]) == len(lines[3])


def test_the_terminal_acts_on_no_markup_and_no_control_code(capsys):
    show(Document("a\x1b[2Jb\x07", [Text(text) for text in MARKUP]))
    assert list(filter(None, capsys.readouterr().out.splitlines())) == ["a [2Jb", *MARKUP]


def test_sheets_get_names_that_excel_allows(tmp_path):
    rows = pd.DataFrame({"name": ["a"]})
    tables = [Table(title, rows, {"name": "Name"}) for title in ("a/b" * 20, "a/b" * 20, "summary")]
    write_workbook(Document("Title", tables), tmp_path / "plan.xlsx")
    assert len(openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames) == 4


@pytest.mark.parametrize("text", MARKUP)
def test_markup_stays_plain_text(rendered, text):
    document = Document(text, [Text(text), Points([text]), table_of([text])])
    for output in (Output.PAGE, Output.WORKBOOK, Output.TERMINAL):
        assert rendered(document, output).count(text) == 4
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    tokens = parser.parse(markdown.markdown_of(document))
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {part.type for parts in inline for part in parts} == {"text"}
    assert [parts[0].content for parts in inline] == [*[text] * 3, "Name", "Amount", text, "401"]
