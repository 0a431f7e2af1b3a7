"""Curves, tables of tests and stress paths as values. How files are read is tested in tests/readers."""

import pytest

from tests.scripts import BAR, column, error, notes, outcome, row, session, value


def curve(scale):
    points = [(0, 0), (0.25, 7.5), (0.5, 15), (0.75, 22.5), (1, 30), (2, 50), (3, 60), (3.5, 58)]
    return "strain [%],stress [MPa]\n" + "".join(f"{strain},{scale * stress}\n" for strain, stress in points)


@pytest.fixture
def folder(tmp_path):
    files = {
        "a.csv": curve(1),
        "b.csv": curve(1.1),
        "record.csv": curve(10).replace("strain [%],stress [MPa]", "travel [mm],force [N]"),
        "loads.csv": "Bend bars\n\nSpecimen;Thickness (mm);Fmax (kN)\nA1;5;0,10\nA2;5;0,12\nB1;10;0,3\n",
        "sharp.csv": "distance [mm],stress [MPa]\n0,300\n0.5,200\n1,100\n",
        "blunt.csv": "distance [mm],stress [MPa]\n0,200\n0.5,175\n1,150\n",
        "closing.csv": "distance [mm],stress [MPa]\n0,-300\n0.5,-200\n1,-100\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def test_a_curve_gives_a_material_its_figures_and_a_note_of_how_it_was_read(folder):
    script = 'material M { curve = read_curve("a.csv") }; show M.E, M.sigma_u, M.eps_u, M.SED'
    assert list(row(script, folder).values()) == pytest.approx([3000, 60, 0.03, 1.1])
    assert "`a.csv`" in notes(script, folder)


def test_arguments_carry_their_units(folder):
    script = 'let c = read_curve("record.csv", area = 0.1 cm^2, gauge = 0.1 m, force = 2, until = 2 %)'
    assert value("[c.sigma_u / 1 MPa, c.eps_u]", script, folder) == pytest.approx([50, 0.02])


def test_several_curves_give_means_and_scatter(folder):
    script = 'material M { curve = [read_curve("a.csv"), read_curve("b.csv")] }'
    assert value("[M.sigma_u, stdev(M.sigma_u)]", script, folder) == pytest.approx([63, 6 / 2**0.5], rel=1e-3)


def test_a_new_curve_drops_the_strengths_and_a_new_strength_the_curves_energy(folder):
    script = 'material A like PMMA { curve = read_curve("a.csv") }; material B like A { sigma_u = 55 MPa }'
    assert value("[A.sigma_u, A.SED]", script, folder) == pytest.approx([60, 1.1])
    assert value("B.SED < A.SED", script, folder)


@pytest.mark.parametrize(
    ("script", "says"),
    [
        ('let c = read_curve("none.csv")', "no file `none.csv`"),
        ('let c = read_curve("a.csv", aera = 1 mm^2)', "did you mean `area`"),
        ('let c = read_curve("record.csv", area = 10, gauge = 1 mm)', "10 mm^2"),
        ('show read_curve("record.csv", gauge = 1 mm).sigma_u', "area"),
        ('let c = read_curve("record.csv", area = 10 ± 1 mm^2)', "fixed value"),
        ('show read_curve("a.csv").sigma_U', "did you mean `sigma_u`"),
        (f'tests t on {BAR} of PMMA from read_curve("a.csv")', "read_table"),
        ('predict P using MTS on stress_path("sharp.csv") of PMMA', "load"),
        ('predict P using ASED on stress_path("sharp.csv", load = 1 kN) of PMMA', "control volume"),
        ('predict stress(2 mm) on stress_path("sharp.csv", load = 1 kN) of PMMA at 1 N', "beyond the end"),
        ('predict P using MTS on stress_path("closing.csv", load = 1 kN) of PMMA', "in compression"),
    ],
)
def test_mistakes(folder, script, says):
    assert says in error(script, folder)


def test_tests_from_a_file(folder):
    script = f'tests t on {BAR} of PMMA from read_table("loads.csv", P = "Fmax")\ncompare NetSection on t'
    (found,) = outcome(script, folder)
    assert (found["B"], found["n"], found["P_exp"]) == ([5, 10], [2, 1], pytest.approx([110, 300]))
    assert found["P"] == pytest.approx([72.1 / 0.48, 72.1 / 0.24])


def test_repeats_side_by_side(folder):
    (folder / "wide.csv").write_text("B [mm],P1 [N],P2 [N]\n5,100,120\n10,300,\n", encoding="utf-8")
    tests = f'tests t on {BAR} of PMMA from read_table("wide.csv"'
    assert '`P = ["P1", "P2"]`' in error(f"{tests})", folder)
    for columns in ('["P1", "P2"]', "2 .. 3 step 1"):
        (found,) = outcome(f"{tests}, P = {columns})\ncompare NetSection on t", folder)
        assert (found["B"], found["n"], found["P_exp"]) == ([5, 10], [2, 1], pytest.approx([110, 300]))


def test_a_stress_path_stands_in_for_a_shape(folder):
    script = (
        'specimen part = stress_path("sharp.csv", load = 2 kN)\n'
        "predict P using MTS, MS on part of PMMA with distance = 0.5 mm, sigma_c = 100 MPa"
    )
    assert column("P", script, folder) == pytest.approx([1000, 800])


def test_a_calibration_from_paths_is_where_they_cross(folder):
    # At these loads the paths are 150 - 100 x and 120 - 30 x.
    script = (
        'tests t on stress_path() of PMMA { file load [N] P [N]; "sharp.csv" 1000 500; "blunt.csv" 1000 600 }\n'
        "calibrate f using MTS on t"
    )
    found = row(script, folder)
    assert (found["distance"], found["sigma_c"]) == pytest.approx((3 / 7, 750 / 7), rel=1e-4)


def test_a_session_sees_a_file_change(folder):
    live = session(folder)
    live.run('material M { curve = read_curve("a.csv") }')
    (folder / "a.csv").write_text(curve(2), encoding="utf-8")
    assert live.run("show M.sigma_u as s")[0]["s"] == [120]
