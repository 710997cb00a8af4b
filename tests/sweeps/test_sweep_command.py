"""What a sweep answers, and what it refuses to ask."""

import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactbisim as eb
from exactbisim.sweeps import answers
from exactbisim.sweeps.grid import axes_of, exact_text
from exactbisim.sweeps.table import exact_cell


def system(tmp_path, words):
    (path := tmp_path / "system.toml").write_text(words, "utf-8")
    return path


def test_the_scalar_family_has_its_known_verdicts_and_each_certificate_is_about_its_point(
    sweep, scalar, rows, tmp_path
):
    ran = sweep(scalar, "--vary", "a=-7/6:7/6:15", "--json")
    assert ran.code == 0
    assert [Fraction(row["a"]) for row in rows()] == [Fraction(i, 6) for i in range(-7, 8)]
    for row in rows():
        a = Fraction(row["a"])
        known = (
            "separated" if abs(a) < 0.5 else "connected" if abs(a) < 1 else "marginal" if abs(a) == 1 else "unstable"
        )
        assert (row["verdict"], bool(row["certificate"])) == (known, abs(a) < 1)
        assert float(row["a_float"]) == pytest.approx(float(a), rel=1e-15)
        if row["certificate"]:
            eb.check(tmp_path / "out" / row["certificate"], eb.System(a, U=[0, 1]))
    assert len(list((tmp_path / "out/certificates").iterdir())) == 11
    assert ran.json["runs"][3] == {"from": "-1/3", "to": "1/3", "points": 5, "verdict": "separated", "classes": 2}
    assert ran.json["map"] is None
    assert "map needs Matplotlib" in ran.err


def test_no_cell_of_the_csv_looks_like_a_date(sweep, scalar, rows):
    sweep(scalar, "--vary", "a=0:2/3:3")
    assert [row["a"] for row in rows()] == ["0", "100000/300000", "200000/300000"]


@given(st.fractions(-40_000, 40_000, max_denominator=40_000))
def test_a_fraction_in_the_csv_is_exact_and_has_a_term_that_no_date_has(value):
    terms = exact_cell(value).lstrip("-").split("/")
    assert Fraction(exact_cell(value)) == value
    assert len(terms) == 1 or max(map(len, terms)) > 5


def test_a_grid_finer_than_floats_finds_the_exact_border(sweep, scalar, rows):
    sweep(scalar, "--vary", "a=1/2+1e-20:1/2-1e-20:3")
    assert [row["verdict"] for row in rows()] == ["connected", "connected", "separated"]
    assert rows()[2]["a"] == "0.49999999999999999999"


def test_two_parameters_come_in_the_order_given(sweep, tmp_path, rows):
    path = system(tmp_path, 'A = "p*q"\nU = [0, 1]\n[parameters]\np = 0\nq = 0')
    sweep(path, "--vary", "q=1:2:2", "--vary", "p=0.1:0.3:2")
    assert [tuple(row.values())[:5] for row in rows()] == [
        ("1", "0.1", "separated", "2", "certificates/0-0.json"),
        ("1", "0.3", "separated", "2", "certificates/0-1.json"),
        ("2", "0.1", "separated", "2", "certificates/1-0.json"),
        ("2", "0.3", "connected", "", "certificates/1-1.json"),
    ]


@pytest.mark.parametrize("dt", ["", "dt = 5", "dt = 0", 'dt = "1/f"\n[parameters]\nf = 3'])
def test_a_sampled_lag_separates_past_log_2_whatever_dt_the_file_has(sweep, tmp_path, rows, dt):
    ran = sweep(system(tmp_path, f'time = "continuous"\nA = -1\nU = [0, 1]\n{dt}'), "--vary", "dt=-0.35:1.05:5")
    assert ran.code == 0
    assert [row["verdict"] for row in rows()] == ["invalid", "invalid", "connected", "separated", "separated"]
    assert "dt = -0.35: dt must be positive" in ran.out


LAG = "tau = 1; Ts = 0.1;\nM = diag([tau 1]);\nF = -inv(M); G = M\\[1; 0];\nplant = c2d(ss(F, G, eye(2), 0), Ts);"
LAG_FLAGS = ("--variables", "A=F,B=G", "--inputs", "0 1", "--time", "continuous")


@pytest.mark.parametrize(("vary", "column"), [("tau=0.2:0.1:2", "tau"), ("dt=0.6:0.8:2", "dt"), ("Ts=0.6:0.8:2", "dt")])
def test_the_scalars_of_a_matlab_script_can_be_varied(sweep, tmp_path, rows, vary, column):
    (path := tmp_path / "lag.m").write_text(LAG)
    assert sweep(path, *LAG_FLAGS, "--vary", vary).code == 0
    assert [row["verdict"] for row in rows()] == ["connected", "separated"]  # the border is dt = tau·ln 2
    for row in rows():
        values = {"tau": 1, "dt": "0.1", column: row[column]}
        A, B = [["-1/tau", 0], [0, -1]], ["1/tau", 0]
        plant = eb.System(A, B, [0, 1], time="continuous", dt=values["dt"], parameters={"tau": values["tau"]})
        eb.check(tmp_path / "out" / row["certificate"], plant)


def test_a_ts_that_the_entries_use_is_not_the_sampling_time(sweep, tmp_path, rows):
    path = system(tmp_path, 'time = "continuous"\ndt = 1\nA = "-1/Ts"\nU = [0, 1]\nparameters = { Ts = 1 }')
    sweep(path, "--vary", "Ts=1:2:2")
    assert [(row["Ts"], row["verdict"]) for row in rows()] == [("1", "separated"), ("2", "connected")]


def test_a_plant_of_many_states_is_swept_with_reduced_models(sweep, tmp_path, rows):
    (path := tmp_path / "rod.m").write_text(
        "n = 70; k = 1; A = k*toeplitz([-2 1 zeros(1, n-2)]); B = [1; zeros(n-1, 1)]; U = [0; 1];"
    )
    assert sweep(path, "--time", "continuous", "--dt", "1", "--vary", "k=0.001:2:2", "--timeout", "inf").code == 0
    assert [row["verdict"] for row in rows()] == ["connected", "separated"]
    assert json.loads((tmp_path / "out" / rows()[1]["certificate"]).read_text("utf-8"))["version"] == 2


def test_a_division_by_zero_costs_one_point(sweep, tmp_path, rows):
    ran = sweep(system(tmp_path, 'A = "1/(4*c)"\nU = [0, 1]\n[parameters]\nc = 1'), "--vary", "c=-1:1:3")
    assert (ran.code, [row["verdict"] for row in rows()]) == (0, ["separated", "invalid", "separated"])
    assert "zero" in rows()[1]["note"]


def test_no_valid_point_is_bad_input(sweep, tmp_path):
    assert sweep(system(tmp_path, 'time = "continuous"\nA = -1\nU = [0, 1]'), "--vary", "dt=-1:0:2").code == 2


def test_a_certificate_is_the_file_that_certify_writes(sweep, cli, scalar, tmp_path, rows):
    options = ("--method", "paper", "--classes", "5", "--gamma", "0.45", "--transform", "[2]")
    sweep(scalar, "--vary", "a=0:0.25:2", *options)
    cli("certify", scalar, "-o", tmp_path / "one.json", *options)
    assert (tmp_path / "out" / rows()[1]["certificate"]).read_bytes() == (tmp_path / "one.json").read_bytes()
    assert [(row["classes"], row["note"]) for row in rows()] == [("2", "fewer classes than were asked for"), ("8", "")]


def test_too_few_classes_is_exit_3(sweep, scalar):
    ran = sweep(scalar, "--vary", "a=0:0:1", "--method", "paper", "--classes", "5", "--json")
    assert (ran.code, ran.json["too_few_classes"]) == (3, 1)


def test_a_fault_at_one_point_is_no_answer_and_is_tried_again(sweep, scalar, rows, solved, monkeypatch):
    dumps = answers.dumps
    with monkeypatch.context() as patch:
        patch.setattr(answers, "dumps", lambda record: 1 / 0 if '"connected"' in json.dumps(record) else dumps(record))
        assert sweep(scalar, "--vary", "a=0.1:0.7:3").code == 70
    assert [row["verdict"] for row in rows()] == ["separated", "separated", "failed"]
    assert sweep(scalar, "--vary", "a=0.1:0.7:3").code == 0
    assert (solved[3:], rows()[2]["verdict"]) == ([(2,)], "connected")


def test_a_parameter_named_like_a_column_gets_a_column_of_its_own(sweep, tmp_path, rows):
    sweep(system(tmp_path, 'A = "note"\nU = [0, 1]\n[parameters]\nnote = 0'), "--vary", "note=0.1:0.1:1")
    assert (rows()[0]["note_"], rows()[0]["note"]) == ("0.1", "")


def test_a_tolerance_is_not_dropped_in_silence(sweep, tmp_path):
    path = system(tmp_path, 'A = "a"\nU = [0, 1]\n[parameters]\na = "0.2 +/- 0.01"')
    assert "tolerance" in sweep(path, "--vary", "a=0:0.1:2").err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a"], "no tolerance; give a range"),
        (["b"], "no parameter 'b'"),
        (["a=0"], "expected NAME=LO:HI"),
        (["a=1:0"], "LO must be below HI"),
        (["a=0:1", "--vary", "b=0:1:2"], "a COUNT for every parameter"),
        (["a=0:1", "--resolution", "0"], "resolution: expected"),
        (["a=0:1:2", "--resolution", "0.1"], "it belongs to ranges"),
        (["=0:1:2"], "expected NAME=LO:HI"),
        (["a=0:1:0.1"], "not a step"),
        (["a=0:0.1:1"], "with no step"),
        (["a=0:1:0"], "whole number"),
        (["a=0:1:1e400"], "whole number"),
        (["a=1:1:3"], "LO equals HI"),
        (["a=0:sqrt(2):3"], "HI: 'sqrt(2)' is not an exact rational"),
        (["a=0,5:1:3"], "LO"),
        (["a=nan:1:3"], "LO"),
        (["b=0:1:3"], "no parameter 'b'; it has a, idle"),
        (["dt=1:2:3"], "discrete time"),
        (["idle=0:1:3"], "nothing in the system depends on 'idle'"),
        (["a=0:1:3", "--vary", "a=0:1:2"], "twice"),
        (["a=0:1:3", "--vary", "b=0:1:2", "--vary", "c=0:1:2"], "one or two"),
        (["a=0:1:1001", "--vary", "b=0:1:1000"], "limit is 1,000,000"),
        (["a=0:1:3", "--gamma", "0.5"], "belong to the method 'paper'"),
        (["a=0:1:3", "--method", "paper", "--transform", "[1 0; 0 1]"], "T is 2×2"),
        (["a=0:1:3", "--jobs", "0"], "--jobs"),
        (["a=0:1:3", "--scheduler", " "], "address is empty"),
    ],
)
def test_a_bad_question_is_refused_before_a_folder_is_made(sweep, tmp_path, arguments, cause):
    ran = sweep(system(tmp_path, 'A = "a"\nU = [0, 1]\n[parameters]\na = 0\nidle = 1'), "--vary", *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
    assert not (tmp_path / "out").exists()


def test_a_log_gets_progress(sweep, scalar, monkeypatch):
    monkeypatch.setattr("exactbisim.cli.sweep.LOG_SECONDS", 0)
    assert "2 of 3 points done" in sweep(scalar, "--vary", "a=0:1:3").err


@given(st.fractions(max_denominator=2000), st.fractions(min_value=Fraction(1, 999)), st.integers(2, 40))
def test_an_axis_is_exact_and_its_values_are_written_exactly(first, width, count):
    (axis,) = axes_of([f" a = {first} : {first + width} : {count}"])
    values = [axis.value(index) for index in range(count)]
    assert (values[0], values[-1]) == (first, first + width)
    assert len({b - a for a, b in zip(values[1:], values[: count - 1])}) == 1
    assert [Fraction(exact_text(value)) for value in values] == values


@pytest.mark.parametrize("parameters", ["", "[parameters]\na = 0"], ids=["absent", "unusable"])
def test_a_varied_parameter_needs_no_value_in_the_file(sweep, tmp_path, rows, parameters):
    sweep(system(tmp_path, f'A = "1/a"\nU = [0, 1]\n{parameters}'), "--vary", "a=0:3:4")
    assert [row["verdict"] for row in rows()] == ["invalid", "marginal", "connected", "separated"]
    again = sweep(system(tmp_path, 'A = "1/a"\nU = [0, 1]\n[parameters]\na = 7'), "--vary", "a=0:3:4", "--json")
    assert again.json["computed"] == 0


def test_a_name_that_the_grid_does_not_supply_is_still_missing(sweep, tmp_path):
    ran = sweep(system(tmp_path, 'A = "a*q"\nU = [0, 1]'), "--vary", "a=0:1:2")
    assert ran.code == 2 and "'q' is not defined" in ran.err


def test_the_manifest_spells_a_transform_as_certificates_do(sweep, scalar, tmp_path):
    sweep(scalar, "--vary", "a=0.1:0.2:2", "--method", "paper", "--transform", "2i")
    options = json.loads((tmp_path / "out/sweep.json").read_text("utf-8"))["options"]
    assert options["transform"] == {"T": [["0"]], "T_imaginary": [["2"]]}
