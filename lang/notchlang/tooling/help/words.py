"""What each word of the grammar means."""

from __future__ import annotations

from typing import NamedTuple


class Word(NamedTuple):
    """An `example` runs as it stands. `columns` are those of the statement's table, beside its inputs."""

    usage: str
    help: str
    example: str = ""
    columns: tuple[str, ...] = ()


_STUDY = "import studies.bura2024\n"

COMPUTING = {
    "predict": Word(
        "predict OUTPUTS using METHODS on SHAPE(...) of MATERIAL LOADING [at LOAD] [where ...] [with ...]",
        "Gives a row for each combination of lists, materials and methods. An output is any formula of `P`, probes, "
        "settings and the shape's parameters. Probes are read at the `at` load, else at `P`.",
        "predict P -> kN, Kt using MS, MS+FMC on dent(rho = [0.5, 2] mm) of PMMA tension",
    ),
    "assess": Word(
        "assess using METHODS on SHAPE(...) of MATERIAL LOADING at LOAD [with factor = 2]",
        'Holds a load against the critical one: `reserve` is `P/load`, and `verdict` is "fail" where that is below '
        '`factor`, else "pass", but "unverified" where a warning fired that `with accept = "reason"` does not waive.',
        "assess using auto on hole(W = 50 mm, rho = 2 mm, B = 5 mm) of PMMA tension at 2 kN with factor = 2",
        ("load", "P", "reserve", "verdict"),
    ),
    "solve": Word(
        "solve PARAMETER between A and B for LEFT == RIGHT using METHODS on SHAPE(...) LOADING",
        "Finds the value of a shape's parameter that meets an equation, and says so if there is none or several.",
        "solve B between 2 mm and 20 mm for P == 200 N using MS on senb of PMMA",
        ("P",),
    ),
    "compare": Word(
        "compare METHODS on TESTS [where ...] [by COLUMN] [with ...]",
        "Holds predictions against tests, geometry by geometry: `deviation` is `(P - P_exp)/P_exp`, so a positive "
        "one is unsafe. A summary follows, with the best method first.",
        _STUDY + "compare MS+EMC, MS+FMC on bura2024",
        ("P_exp", "n", "P", "ratio", "deviation", "summary"),
    ),
    "calibrate": Word(
        "calibrate NAME using CRITERIA on TESTS [where ...] [with ...]",
        "Fits each criterion's `distance` and `sigma_c` to tests on two or more geometries. Join the name to a "
        "method to use the fit. A setting that `with` fixes is not fitted.",
        _STUDY + "calibrate fit using MS on bura2024 where B < 6 mm\npredict P using MS+fit on dent tension",
        ("distance", "sigma_c", "residual", "held_out"),
    ),
    "show": Word(
        "show VALUE [-> UNIT] [as NAME], ...",
        "Prints values, a table, or all that is known of a material or a curve.",
        "show PMMA.K_Ic -> ksi*in^0.5, 10 kN / 50 mm^2 as stress",
    ),
    "expect": Word(
        'expect CONDITION [within TOLERANCE] [else "why it matters"]',
        "Checks a condition, for every element of a list. Where it does not hold, the run ends with status 1.",
        "expect 1 in == 25 mm within 2 %",
    ),
    "explain": Word(
        "explain predict ...",
        "Shows each formula, the numbers that were put into it, and where each came from.",
        "explain predict P using MS+FMC on keyhole(rho = 2 mm) compression",
    ),
    "plot": Word(
        'plot WHAT [against X] [to "file.svg"]',
        "Draws a sweep, a comparison, a calibration, a material, or after `on` a specimen's stresses, to .svg, .png "
        "or .pdf. With no `to`, the picture goes to the report, the notebook, or from the REPL to a viewer.",
        "plot predict P using MS on dent(rho = [0.5, 1, 2] mm) tension",
    ),
    "export": Word(
        'export WHAT to "file.csv"',
        "Writes a table to .csv, .json, .xlsx, .md or .tex, or after `on` a specimen's field to .vtu.",
        'export predict Kt on hole(rho = [1, 2] mm) tension to "holes.csv"',
    ),
}

DECLARING = {
    "let": Word("let NAME = VALUE", "Names a value, or the table of a statement.", "let radii = [0.5, 1, 2] mm"),
    "fn": Word(
        "fn NAME(PARAMETERS) = FORMULA",
        "Declares a function. Its units are checked at each use, and it cannot call itself.",
        "fn plastic_radius(K, sigma) = (K/sigma)^2 / (2*pi)",
    ),
    "material": Word(
        "material NAME [like OTHER] { PROPERTY = VALUE ... }",
        "States a material's properties. Where the root is compressed only `E` and `nu` carry over; the rest comes "
        "from a `compression { ... }` block within.",
        "material Acrylic { E = 3.2 GPa; nu = 0.38; sigma_u = 72 MPa; K_Ic = 1.07 MPa*m^0.5 }",
    ),
    "use": Word("use MATERIAL", "Sets the material of the statements below that name none.", "use PMMA"),
    "specimen": Word(
        "specimen NAME = SHAPE(...) [of MATERIAL]",
        "Names a shape with its sizes. Calling the specimen changes some of them.",
        "specimen arm = senb(W = 20 mm, a = 6 mm, B = 8 mm) of PMMA",
    ),
    "loading": Word(
        "loading NAME = LOADING at LOAD [holding LOADING at LOAD]",
        "Names a load case. Within a shape, `loading NAME [UNIT] { ... }` lists actions in proportion to `P`, and "
        "the handbook entries `sigma_N`, `K_I` and `P_limit`.",
        "loading service = bending at 150 N",
    ),
    "tests": Word(
        "tests NAME on SHAPE(...) of MATERIAL LOADING { TABLE }",
        "Holds measured loads. A column is `P` or `sigma_N`, a parameter, `material` or a label. In place of the "
        'table, `from read_table("loads.csv")` reads it from a file.',
        "tests lab on senb(W = 10 mm, a = 5 mm, B = 4 mm) of PMMA {\n"
        "  rho [mm]  P [N]\n  0.25      114.0\n  2.0       252.5\n}",
    ),
    "shape": Word(
        "shape NAME(PARAMETER = DEFAULT, ...) [of MATERIAL] { ... }",
        "Declares a part: its `body`, `thickness` and loadings. With no `notch`, every peak of the stress is tried.",
        "shape strap(W = 20 mm, r = 2 mm, B = 5 mm) of PMMA {\n"
        "  body = rect((0, -2*W), (W, 2*W)) - circle((W/2, 0), r)\n  thickness = B\n"
        "  loading pull { force(top, (0, P)); force(bottom, (0, -P)) }\n}",
    ),
    "criterion": Word(
        "criterion NAME { SETTING = FORMULA ... fails when CONDITION }",
        "Declares when a part breaks, in terms of its settings, the material's properties and the probes.",
        "criterion RootStress { fails when sigma_max >= sigma_c }",
    ),
    "concept": Word(
        "concept NAME { SETTING = FORMULA ... }",
        "Declares settings that take the place of those of any criterion that it is joined to with `+`.",
        "concept Flow { sigma_c = (sigma_y + sigma_u)/2 }",
    ),
    "property": Word(
        "property NAME [UNIT] = FALLBACK from PROPERTIES where VALID",
        "Declares something that a material can state. All after the name is optional.",
        "property sigma_flow [MPa] = (sigma_y + sigma_u)/2 where sigma_flow > 0",
    ),
    "import": Word(
        'import studies.NAME, or import "file.notch"',
        "Takes up the declarations of a library module, or of a file, whose path is relative to this one.",
        _STUDY.strip(),
    ),
    "warn": Word(
        'warn "text" when CONDITION',
        "Marks each result for which the condition holds at `P`, and makes an assessment unverified.",
        'warn "the root has yielded" when sigma_max > sigma_y',
    ),
    "note": Word(
        'note "text" when CONDITION',
        "Adds a note to each result for which the condition holds at `P`.",
        'note "a mild notch" when Kt < 2',
    ),
}

CLAUSES = {
    "using": Word("using METHOD, ...", "A method is a criterion, with at most one concept and one calibration."),
    "on": Word("on SHAPE(NAME = VALUE, ...) LOADING", "The part; in `compare` and `calibrate`, the tables of tests."),
    "of": Word("of MATERIAL", "The material, or a [list] of them. Else the specimen's, the last `use`, the shape's."),
    "at": Word("at LOAD", "The load at which probes are read, or which is assessed."),
    "where": Word("where CONDITION", "Keeps the rows for which it holds; in a property, the valid range."),
    "with": Word("with NAME = VALUE, ...", "Sets settings, ahead of the method's own, and options."),
    "by": Word("by COLUMN, ...", "Groups the summary of a comparison."),
    "as": Word("OUTPUT as NAME", "Names a column."),
    "to": Word('to "file"', "The file to write, relative to the script."),
    "against": Word("plot Y against X", "What goes along the horizontal axis."),
    "between": Word("between A and B", "The range that `solve` searches."),
    "for": Word("for LEFT == RIGHT", "The equation that `solve` meets."),
    "within": Word("expect A == B within TOLERANCE", "A percentage is relative; any other tolerance is absolute."),
    "holding": Word("holding LOADING at LOAD", "A load that stays as it is while the first one grows."),
    "like": Word("material NAME like OTHER { ... }", "Starts from another material, less what a change makes stale."),
    "from": Word("from ...", "The file of a table of tests; in a property, what a stated value goes stale with."),
    "require": Word('require CONDITION else "why"', "Refuses sizes or settings for which a block does not hold."),
    "fails": Word("fails when CONDITION", "A criterion's condition: `P` is the smallest load at which it holds."),
    "when": Word("when CONDITION", "The condition of `fails`, `warn` or `note`."),
    "shares": Word("shares PROPERTY = FORMULA", "What a calibration lends to the criteria that it did not fit."),
    "otherwise": Word("X otherwise Y", "`X`, or `Y` where `X` needs something that is not known."),
    "if": Word("if CONDITION then X else Y", "Chooses between two values."),
    "then": Word("if CONDITION then X else Y", "The value where the condition holds."),
    "else": Word("if CONDITION then X else Y", "The other value; after `expect` or `require`, the message."),
    "and": Word("A and B", "Holds where both do."),
    "or": Word("A or B", "Holds where either does. In `fails when`, a note says which side governed."),
    "not": Word("not A", "Holds where the condition does not."),
    "step": Word("1 mm .. 5 mm step 1 mm", "A sweep by equal steps, with both ends."),
    "points": Word("0.1 .. 4 mm points 20", "A sweep of so many evenly spaced values, with both ends."),
}

ENTRIES = {
    "body": Word("body = BODY - CUT - ...", "A shape's outline: `rect`, `circle` or `polygon`, less its cuts."),
    "thickness": Word("thickness = B", "A shape's size out of its plane. A revolved body has none."),
    "notch": Word("notch = POINT", "A shape's root, or `hotspot(point)`. The path runs from it into the material."),
    "stress_path": Word(
        'on stress_path("file", load = LOAD)',
        "The stress across a notch's path from another program, in the place of a shape. Its first row is the root.",
    ),
    "diagram": Word("diagram = (X, Y, LIMIT)", "What `plot` draws for an assessment with this criterion."),
    "compression": Word("compression { ... }", "A material's properties where the root is compressed, as magnitudes."),
}

KEYWORDS = COMPUTING | DECLARING | CLAUSES
