import csv
import io
import re
import sys

import openpyxl
import pytest

from fuzzyfreight import InvalidInput, load
from fuzzyfreight._cli.main import main


def split_cells(text):
    rows = csv.reader(text.splitlines())
    return [[float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell or None for cell in row] for row in rows]


class Files:
    """Writes a problem file, and reads it back."""

    def __init__(self, folder):
        self.folder, self.notes = folder, []

    def text(self, content, name="problem.csv"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def workbook(self, edit=None, /, **sheets):
        """Written by openpyxl, which shares no code with the reader. A sheet is its rows, or CSV text."""
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in split_cells(rows) if isinstance(rows, str) else rows:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(self.folder / "problem.xlsx")
        return self.folder / "problem.xlsx"

    def lists(self, **contents):
        for name, content in contents.items():
            self.text(content, f"lists/{name}.csv")
        return self.folder / "lists"

    def read(self, source, **options):
        """The problem as JSON. A str or bytes is the content of a CSV file."""
        path = self.text(source) if isinstance(source, str | bytes) else source
        return load(path, on_note=self.notes.append, **options).to_json()

    def table(self, source, **options):
        """A problem's supply, demand and costs by name, whatever their order and however the lanes were given."""
        problem = self.read(source, **options)
        sources, destinations = problem["sources"], problem["destinations"]
        costs = {(lane["source"], lane["destination"]): lane["cost"] for lane in problem.get("lanes", ())}
        for name, row in zip(sources, problem.get("costs", ()), strict=False):
            costs |= {(name, end): cost for end, cost in zip(destinations, row, strict=True)}
        supply, demand = zip(sources, problem["supply"], strict=True), zip(destinations, problem["demand"], strict=True)
        return dict(supply), dict(demand), {lane: cost for lane, cost in costs.items() if cost is not None}

    def refusal(self, source, **options):
        with pytest.raises(InvalidInput) as caught:
            self.read(source, **options)
        return str(caught.value).replace(f"{self.folder}/", "")

    @property
    def noted(self):
        return "\n".join(self.notes)


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """The exit code, standard output with its spacing evened, and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["fuzzyfreight", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        with pytest.raises(SystemExit) as caught:
            main()
        out, err = capsys.readouterr()
        return caught.value.code, " ".join(out.split()), err

    return run
