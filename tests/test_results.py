import math
import sys

import pytest

from notchlang import NotchError
from notchlang.results import Cell, row_list
from notchlang.units import ANGLE, LENGTH, parse_unit
from tests.scripts import BAR, outcome, result


def test_cells_come_in_standard_units_without_the_noise_of_conversion():
    assert Cell(math.radians(60), ANGLE).expressed() == 60
    assert Cell((25.4, None, 50.8 + 0j), LENGTH).expressed(parse_unit("in")) == [1, None, [2, 0]]
    assert math.copysign(1, Cell(-0.0, LENGTH).expressed()) == 1


@pytest.mark.parametrize(
    ("numbers", "text"),
    [([4], "row 4"), ([1, 2, 3, 7], "rows 1-3, 7"), ([1, 3, 5, 7, 9], "rows 1, 3, 5, ... 5 in all")],
)
def test_rows_are_listed_in_runs(numbers, text):
    assert row_list(numbers, most=3) == text


def test_rows_ignore_the_unit_that_is_shown():
    shown = result('show 2 kN -> lbf as F, 1 ksi*in^0.5 as K, 5 % as e, 1 J as U, 1 kJ/m^2 as G, "a" as t')
    assert shown.rows == [
        {"F": 2000, "K": pytest.approx(1.09884, rel=1e-5), "e": 0.05, "U": 1000, "G": pytest.approx(1), "t": "a"}
    ]
    assert shown.units == {"F": "N", "K": "MPa*m^0.5", "U": "N*mm", "G": "N/mm"}


def test_a_failed_row_has_none_and_its_error():
    good, bad = outcome(f"predict P using MS on {BAR} of [PMMA, GPPS]")[0].rows
    assert "error" not in good
    assert bad["P"] is None
    assert "K_Ic of GPPS" in bad["error"]


def test_a_note_names_its_rows_unless_it_holds_for_all():
    script = f'warn "high" when load > 1 N\nnote "any" when true\npredict sigma_N on {BAR} at [1, 2, 3] N'
    assert result(script).notes[:2] == ["warning: high (rows 2-3)", "any"]


def test_an_unknown_column_lists_those_that_there_are():
    with pytest.raises(KeyError, match=r"\['a'\]"):
        result("show 1 as a")["b"]


@pytest.mark.parametrize(
    ("script", "status"), [("show 1", 0), ("expect 1 > 2", 1), ("show 1/0", 2), ("expect 1 > 2; show 1/0", 2)]
)
def test_the_status_is_that_of_the_worst_diagnostic(script, status):
    assert outcome(script).status == status


def test_raise_for_status_carries_the_diagnostics():
    assert len(outcome("show 1; show 2").raise_for_status()) == 2
    with pytest.raises(NotchError, match="too small") as raised:
        outcome('show 1\nexpect 1 > 2 else "too small"').raise_for_status()
    assert [found.line for found in raised.value.diagnostics] == [2]


def test_a_data_frame_keeps_units_and_notes():
    pytest.importorskip("pandas")
    frame = outcome(f"predict sigma_N on {BAR} at [1, 2] kN").to_pandas()
    assert list(frame["sigma_N"]) == pytest.approx([480, 960])
    assert frame.attrs["units"]["sigma_N"] == "MPa"
    assert any("defaults" in note for note in frame.attrs["notes"])


def test_without_pandas_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        outcome("show 1").to_pandas()


@pytest.mark.parametrize(
    ("script", "truth"),
    [("let x = 1", True), ("show 1", True), ("show 1; expect 1 > 2", False), ("show 1/0, 2", False), ("show", False)],
)
def test_an_outcome_is_true_where_all_went_well_whatever_its_tables(script, truth):
    assert bool(outcome(script)) is truth
