"""The banks, read as the platforms' importers read them.

The rules come from these parts of their source code.

Moodle: question/format/xml/format.php and question/format.php, for Cloze questions, feedback and
categories; question/type/multianswer/questiontype.php, for a numerical box and its tolerance.

Canvas: numeric_interaction.rb, assessment_item_converter.rb and html_helper.rb in the qti_exporter
gem, for margins, feedback and pictures; assessment_question_importer.rb, question_data.rb and
mathml.js, for the limits on length and for mathematics.
"""

import base64
import io
import re
import zipfile
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest

from tools.exam import canvas, choice, moodle, text
from tools.exam.questions import Setter
from tools.rework.answers import Answer

NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"  # within what Moodle's multianswer type takes for a number
TITLE = "Trays & <towers> 1/2"


@pytest.fixture(scope="module")
def groups():
    """With a tiny answer, a figure in the working, and answers that must be exact."""
    entries, _ = choice.read(["eg-resistance-sherwood", "eg-stages-acetone", "eg-plant-profit"])
    return [[setter.question(seed, False) for seed in "ab"] for setter in map(Setter, entries)]


def test_moodle_gets_every_answer_and_its_working(groups):
    quiz = ElementTree.fromstring(moodle.bank(groups, TITLE))
    assert [q.get("type") for q in quiz] == ["category", "cloze", "cloze"] * 3
    path = re.split(r"(?<!/)/(?!/)", quiz[0].findtext("category/text"))
    assert [name.replace("//", "/") for name in path[:3]] == ["$course$", "top", TITLE]
    questions = [question for group in groups for question in group]
    for element, question in zip(quiz.findall("*[@type='cloze']"), questions, strict=True):
        asked = element.findtext("questiontext/text")
        boxes = re.findall(rf"\{{1:NUMERICAL:=({NUMBER}):({NUMBER})\}}", asked)
        assert len(re.findall(r"\{\d*:|\{#", asked)) == len(boxes)  # no TeX is taken for a box
        for (value, margin), answer in zip(boxes, question.answers, strict=True):
            assert float(value) == pytest.approx(answer.value, abs=0.05 * answer.margin)
            assert float(margin) == pytest.approx(answer.margin, rel=0.05)
        feedback = element.findtext("generalfeedback/text")
        assert "Solution." in feedback and "Solution." not in asked
        files = element.findall("generalfeedback/file")
        assert re.findall(r'@@PLUGINFILE@@/([^"]+)', feedback) == [f.get("name") for f in files]
        assert all(base64.b64decode(f.text).startswith(b"\x89PNG") for f in files)
    assert len(quiz.findall(".//file")) == 2


def test_canvas_gets_the_main_answer_and_its_working(groups):
    package = zipfile.ZipFile(io.BytesIO(canvas.bank(groups, TITLE)))
    manifest = ElementTree.fromstring(package.read("imsmanifest.xml"))
    assert all(
        unquote(f.get("href")) in package.namelist() for f in manifest.iterfind(".//{*}file")
    )
    name = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
    quiz = ElementTree.fromstring(package.read(name)).find("{*}assessment")
    assert quiz.get("title") == TITLE
    pictures = []
    for section, group in zip(quiz.findall("{*}section/{*}section"), groups, strict=True):
        assert section.findtext(".//{*}selection_number") == "1"
        for item, question in zip(section.findall("{*}item"), group, strict=True):
            assert item.findtext(".//{*}fieldentry") == "numerical_question"
            asked = item.findtext("{*}presentation//{*}mattext")
            formulas = re.findall(r"\\\(.+?\\\)", " ".join(text.sheet(question).split()))
            assert formulas and all(formula in asked for formula in formulas)
            factor = re.search(r"multiplied by ([\d,]+)", asked)
            factor = int(factor[1].replace(",", "")) if factor else 1
            limits = [float(item.findtext(f".//{{*}}var{end}")) / factor for end in ("gte", "lte")]
            value, margin = question.main.value, question.main.margin
            assert limits == pytest.approx([value - margin, value + margin], abs=0.1 * margin)
            feedback = item.findtext("{*}itemfeedback[@ident='general_fb']//{*}mattext")
            assert "<strong>Solution.</strong>" in feedback
            pictures += re.findall(r'src="%24IMS-CC-FILEBASE%24/([^"]+)"', feedback)
    assert len(pictures) == 2 and set(pictures) <= set(package.namelist())


def test_four_decimals_hold_any_answer_that_canvas_is_given():
    rng = np.random.default_rng(1)
    for _ in range(300):
        value = rng.choice([-1, 1]) * 10 ** rng.uniform(-9, 5)
        answer = canvas.scaled(Answer("x", value, abs(value) * 10 ** rng.uniform(-4, -1)))
        assert min(answer.margin, abs(answer.value) - answer.margin) >= 0.001
        factor = answer.label.removeprefix("x").removeprefix(", multiplied by ") or "1"
        assert answer.value == pytest.approx(value * int(factor.replace(",", "")))
