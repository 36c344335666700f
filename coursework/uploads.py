"""What goes back to the platform: a file of grades, and a zip of feedback.

The forms follow Moodle's mod/assign/feedback/offline/locallib.php and mod/assign/gradingtable.php,
and Canvas's generate_comments_from_files. Blackboard's source is closed, and was not checked.
"""

import io
import re
import zipfile
from datetime import datetime

import nbformat
from dateutil import parser

from batchdist.assignments._numbers import canonical

from . import CourseworkError, pages
from .masters import Master
from .platforms import BLACKBOARD, CANVAS, MOODLE
from .roster import Roster, words
from .scores import Work
from .submissions import Student, Submission
from .tables import csv_bytes

#: How an assignment's column is headed in an export: with the platform's number for it.
HEADINGS = {CANVAS: r".*\(\d+\)", BLACKBOARD: r".*\|\s*\d+"}
CANVAS_OWN = ("student", "lastname", "firstname", "id", "sisuserid", "sisloginid")
OWN_COLUMNS = {
    CANVAS: (*CANVAS_OWN, "integrationid", "rootaccount", "section"),
    BLACKBOARD: ("lastname", "firstname", "username", "studentid"),
}
ADVICE = {
    MOODLE: " Tick the box that allows updating records modified more recently in Moodle, or it "
    "skips everyone whose grade or feedback has changed since the worksheet was downloaded."
}


def lateness(
    file: Submission, student: Student, roster: Roster | None, due: datetime | None
) -> tuple[list[str], bool]:
    """A note if the platform or `due` says that it was late; and whether its time is known."""
    when = file.label.when if file.label else None
    late = "LATE, says Canvas." if file.label and file.label.late else ""
    if roster and (sheet := roster.worksheet):
        line = roster.lines[student.row]
        if span := sheet.lateness(line):
            late = f"LATE, says Moodle: {span}."
        if sheet.submitted and re.search(r"\d{4}", line[sheet.submitted]):
            when = when or _moment(line[sheet.submitted])
    if due and when and when > due and not late:
        late = f"LATE by {(when - due).total_seconds() / 3600:.3g} h: handed in at {when}."
    return [late] if late else [], when is not None


def _moment(text: str) -> datetime | None:
    if not re.search(r"[A-Za-z]{3}|^\d{4}-", text):  # 03/04/2026 could be in March or in April
        return None
    try:
        return parser.parse(text, ignoretz=True)
    except (ValueError, OverflowError):
        return None


def _number(text: str) -> float | None:
    found = re.fullmatch(r"\d+([.,]\d+)?", text)
    return float(text.replace(",", ".")) if found else None


def grade_column(roster: Roster, master: Master, title: str, named: str | None) -> int | None:
    """Where the export has this assignment's grades. Its files' names start with `title`."""
    header, lines = roster.table.header, roster.lines.values()
    sheet = roster.worksheet
    if sheet and any("\n" in "".join(line[sheet.grade + 1 : sheet.grade + 2]) for line in lines):
        raise CourseworkError(
            "Nothing was written: this assignment is graded on a scale, which is not supported. "
            "Give it points in Moodle, and download the worksheet again."
        )
    if named:
        found = [k for k, heading in enumerate(header) if words(named) in words(heading)]
        found = [k for k in found if words(header[k]) == words(named)] or found
        if len(found) != 1:
            raise CourseworkError(
                f"--column {named!r} must pick one of the columns of {roster.table.path}: "
                f"{', '.join(map(repr, [header[k] for k in found] or header))}."
            )
        return found[0]
    if sheet:
        return sheet.grade if sheet.grade < len(header) else None
    graded = [
        k for k, name in enumerate(header) if re.fullmatch(HEADINGS[roster.platform or ""], name)
    ]
    titles = {k: words(re.sub(r"\[.*|\|.*|\(\d+\)$", "", header[k])) for k in graded}
    if found := [k for k in graded if titles[k].strip() and words(title).startswith(titles[k])]:
        return max(found, key=lambda k: len(titles[k]))
    for name in (master.name, *master.title.split(": ")[::-1]):
        found = [k for k in graded if words(name) in titles[k]]
        if len(found) == 1:
            return found[0]
    alone = len(graded) == 1 and not any(_number(line[graded[0]]) for line in lines)
    return graded[0] if alone else None


def _out_of(roster: Roster, column: int) -> float | None:
    if roster.platform == BLACKBOARD:
        found = re.search(r"\[[^\]\d]*([\d.,]+)", roster.table.header[column])
        return _number(found[1]) if found else None
    if roster.platform == CANVAS:
        above = [line for n, line in roster.table.lines.items() if n not in roster.lines]
        return next(filter(None, (_number(line[column]) for line in above)), None)
    return _number([*next(iter(roster.lines.values())), ""][column + 1])


def grades(
    roster: Roster, works: list[Work], master: Master, column: int | None
) -> tuple[bytes, str]:
    """The export's rows for the finished grades, and a line about them.

    Every other row, grade and comment is left out, so that importing it cannot undo a change.
    """
    table, platform = roster.table, roster.platform or ""
    own = OWN_COLUMNS.get(platform, ())
    end = roster.worksheet.end if roster.worksheet else 0
    kept = [k for k, name in enumerate(roster.columns) if name in own or k == column or k < end]
    out_of = (column is not None and _out_of(roster, column)) or master.points
    numbers = {canonical(person.id): person.row for person in roster.people}
    finished = [work for work in works if work.has_mark and not work.waiting]
    done = {
        numbers[work.id]: round(work.total * out_of / master.points, 2)
        for work in finished
        if work.id in numbers
    }
    rows: list[list[object]] = [
        [*(table.header[k] for k in kept), *[master.name] * (column is None)]
    ]
    for number, line in table.lines.items():
        if number in done or (column is None and line[0].casefold() == "points possible"):
            row: list[object] = [done[number] if k == column else line[k] for k in kept]
            rows.append(row + [done.get(number, master.points)] * (column is None))

    note = f"It has {len(done)} grades, "
    if column is None:
        note += f"in a new column, {master.name!r}. To use one of {platform}'s own, give --column."
        note += " A new one may arrive as text, worth no points." * (platform == BLACKBOARD)
    else:
        scaled = f", scaled to {out_of:g}" * (out_of != master.points)
        note += f"under {table.header[column]!r}{scaled}."
        had = {key: table.lines[n][column] for key, n in numbers.items() if n in done}
        if changed := [k for k, old in had.items() if old and _number(old) != done[numbers[k]]]:
            note += f" It REPLACES other grades for {', '.join(changed)}."
    if waiting := sum(bool(work.waiting) for work in works):
        note += f" Another {waiting} are left out until you have marked them."
    if absent := [work.student.id for work in finished if work.id not in numbers]:
        note += f" These are LEFT OUT, as the export does not list them: {', '.join(absent)}."
    return csv_bytes(rows), note + ADVICE.get(platform, "")


def _zipped(files: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # with no date
    return data.getvalue()


def _as_notebook(page: bytes) -> bytes:
    html = page[page.index(b"<h1>") :].decode()
    cell = nbformat.v4.new_code_cell(id="feedback")
    cell.outputs = [nbformat.v4.new_output("display_data", {"text/html": html})]
    return str(nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))).encode()


def feedback(works: list[Work]) -> tuple[bytes, list[str]]:
    """A zip of feedback, named as the platform wants; and those whom it will not find in it."""
    works = [work for work in works if work.handed_in or work.has_mark]
    files = {}
    for work in works:
        name = work.origin.address or pages.address(work.student).removeprefix("feedback/")
        files[name] = page = pages.feedback([work])
        if name.endswith(".ipynb"):
            files[name] = _as_notebook(page)
        elif name.endswith(".zip"):
            files[name] = _zipped({"feedback.html": page})
    unnamed = [work.student.id for work in works if not work.origin.address]
    return _zipped(files), unnamed if len(unnamed) < len(works) else []
