import doctest

import pytest

import notchlang


def test_the_packages_own_example():
    assert doctest.testmod(notchlang) == (0, 2)


def test_every_public_name_is_there():
    assert [getattr(notchlang, name).__name__ for name in notchlang.__all__] == notchlang.__all__
    with pytest.raises(AttributeError):
        _ = notchlang.nothing


def test_run_takes_text_or_a_path_with_overrides(tmp_path):
    path = tmp_path / "a.notch"
    path.write_text("let d = 1 mm\nshow 2*d as x\n")
    assert notchlang.run(path, overrides={"d": "1 in"})[0]["x"] == [50.8]
    assert notchlang.run('import "a.notch"; show d', folder=tmp_path)[0].rows == [{"d": 1}]


def test_a_mistake_is_data_not_an_exception(tmp_path):
    for script in ("show (", tmp_path / "none.notch"):
        outcome = notchlang.run(script)
        assert (outcome.status, len(outcome), len(outcome.diagnostics)) == (2, 0, 1)


def test_a_script_declares_a_name_once_and_a_session_may_again():
    assert notchlang.run("let a = 1; let a = 2").status == 2
    assert notchlang.Session().run("let a = 1; let a = 2; a")[0].rows == [{"a": 2}]


def test_sessions_share_no_names():
    notchlang.Session().run("let a = 1; material PMMA { E = 1 MPa }")
    assert notchlang.run("show a").status == 2
    assert notchlang.run("show PMMA.E as E")[0]["E"] == [3254]


def test_the_names_of_the_first_release(tmp_path):
    """More may come, but none of these may go."""
    assert set(notchlang.__all__) >= {"Diagnostic", "NotchError", "Outcome", "Result", "Session", "run"}
    session = notchlang.Session(folder=tmp_path, write=False, allow_write=[], jobs=1, scheduler=None)
    script = 'let d = 1 mm\nshow d\nexpect d > 5 mm else "thin"\nexport d to "d.csv"'
    assert session.check(script=script, overrides={"d": "2 kN"}).status == 2
    outcome = session.run(script=script, overrides={"d": "2 mm"})
    (result,), (found,) = outcome.results, outcome.diagnostics
    assert (outcome.status, list(outcome), session.solves, list(tmp_path.iterdir())) == (1, [result], 0, [])
    assert (result.statement, result.line, result.rows, result["d"]) == ("show", 2, [{"d": 2}], [2])
    assert (result.units, result.notes, result.summary) == ({"d": "mm"}, [], None)
    assert outcome.to_pandas().equals(result.to_pandas())
    assert (found.severity, found.file, found.line, found.column) == ("failure", "<text>", 3, 8)
    assert "thin" in found.message + found.hint
    with pytest.raises(notchlang.NotchError) as raised:
        outcome.raise_for_status()
    assert raised.value.diagnostics == [found]


def test_one_allowed_folder_allows_no_other(tmp_path):
    session = notchlang.Session(tmp_path / "own", allow_write=str(tmp_path / "out"))
    assert session.run('export 1 to "../out/a.csv"').status == 0
    assert session.run('export 1 to "../a.csv"').status == 2


def test_slips_of_the_caller_are_named():
    with pytest.raises(ValueError, match="at least 1"):
        notchlang.Session(jobs=-1)
    assert "Path" in notchlang.run("part.notch").diagnostics[0].hint
