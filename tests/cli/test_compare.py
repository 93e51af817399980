from pathlib import Path

import pytest

import affect

PIPES = """Pipeline,OD (in),WT (in),MAOP (psig),Grade
north,24,0.375,1000,X52
south,12.75,0.25,700,X42
"""


@pytest.mark.parametrize("options", ["", "--sweep pressure", "--example 4 --sweep design-factor"])
def test_the_six_stages_and_their_changes_fit_the_terminal(cli, options):
    out = cli(f"compare {options}")
    lines = out.stdout.splitlines()
    assert out.status == 0
    assert max(map(len, lines)) <= 80
    assert sum(line.count("e-") == 6 for line in lines) == 9
    assert ["new-distributions", "re-rounding"] in [line.split()[:2] for line in lines]
    assert len(lines + out.stderr.splitlines()) < 36


def test_the_plot_is_of_the_outcome_asked_for(cli):
    assert cli("compare -m affect --outcome leak --plot leak.svg").status == 0
    picture = Path("leak.svg").read_text("utf-8")
    assert ("Leak" in picture, "Rupture" in picture) == (True, False)


def test_a_swept_file_can_be_run_again_to_the_same_numbers(cli):
    Path("pipes.csv").write_text(PIPES)
    line = "compare pipes.csv -m affect --sweep wall --values 0.5in,9 --design-factor 0.5"
    cli(f"{line} -o out.csv")
    rows = cli("run out.csv --format json").json()
    compared = cli(f"{line} --format json").json()
    assert [(row["Pipeline"], row["wall_mm"]) for row in compared] == [
        (name, wall) for name in ("north", "south") for wall in (12.7, 9)
    ]
    assert not {"WT (in)", "MAOP (psig)"} & compared[0].keys()
    assert [row["p_rupture"] for row in rows] == pytest.approx(
        [row["p_rupture"] for row in compared]
    )


def test_what_is_swept_in_full_need_not_be_given(cli):
    pipe = "--diameter 610 --pressure 70 --grade X52"
    out = cli(f"compare {pipe} --sweep wall --from 8 --to 12 --points 3 -m affect --format json")
    assert [row["wall_mm"] for row in out.json()] == [8, 10, 12]


def test_options_alter_an_example(cli):
    (row,) = cli("compare --example 4 --wall 11 --charpy 50 -m affect --format json").json()
    assert [row[key] for key in ("diameter_mm", "wall_mm", "charpy_j")] == [762, 11, 50]


def test_impossible_points_are_named_and_the_rest_kept(cli):
    out = cli("compare --values 5,15 -m affect --format json")
    assert (out.status, [row["status"] for row in out.json()]) == (1, ["refused", "ok"])
    assert "at 5 mm wall: the hoop stress" in out.stderr
    assert cli("compare --values 4,5 --plot none.png").status == 2
    assert not Path("none.png").exists()


@pytest.mark.parametrize(
    ("options", "unit"),
    [
        ("--sweep diameter --values 30,610", "inches"),
        ("--sweep wall --from 0.5 --to 15 --points 2 --design-factor 0.5", "inches"),
        ("--sweep pressure --values 1000,70", "psig"),
    ],
)
def test_a_swept_value_in_the_wrong_unit_is_refused(cli, options, unit):
    wrong, right = cli(f"compare {options} -m affect --format json").json()
    assert (wrong["status"], right["status"]) == ("refused", "ok")
    assert f"if it is in {unit}" in wrong["notes"]


def test_swept_values_are_short_and_the_title_is_true_of_them_all(cli):
    assert "\n12.70  " in cli("compare -m affect").stdout
    assert "\n12.70001  " in cli("compare -m affect --values 12.7,12.70001").stdout
    assert "design factor" not in cli("compare -m affect --values 5,15").stdout
    held = cli("compare -m affect --values 1.2,5 --design-factor 0.5").stdout
    assert "design factor 0.5" in held


def test_sampled_values_and_ratios_come_with_their_errors(cli):
    out = cli("compare -m re-rounding --points 2 --method monte-carlo --samples 2000")
    assert "Sampled: each has a standard error of up to" in out.stdout
    assert "errors up to" in out.stderr


def test_a_users_rate_keeps_the_stages_related(cli):
    def change(options):
        return cli(
            f"compare -m modified-pie -m re-rounding --changes --format json {options}"
        ).json()[-1]

    published, own = change(""), change("--incident-rate 0.002")
    assert own["changed"] == "rerounding_factor: 1 -> 1.43"
    assert own["total_ratio_median"] == pytest.approx(published["total_ratio_median"])


def test_pipin_and_bands_come_with_their_caveats(cli):
    out = cli("compare --wall 12.7 --example 1 -m mcpipin -m affect --bands --all-notes")
    assert "split-distributions high" in out.stdout
    assert "any hole over 110 mm as a rupture" in out.stderr
    assert "not cover the choice of family" in out.stderr


def test_a_model_with_no_rate_points_to_probabilities(cli):
    assert "--per-incident" in cli("compare -m cosham -m pie -m affect --points 2").stderr
    assert "probability per damage incident" in cli("compare -m cosham -m affect --points 2").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sweep wal", "Did you mean wall"),
        ("-m dent-forse", "Did you mean dent-force"),
        ("--example 7", "1, 2, 3, 4, 5, 6"),
        ("pipes.csv --example 1", "leave one out"),
        ("--example hse-584 --from 5", "--sweep wall"),
        ("--values 9,10 --points 4", "not both"),
        ("--values 9,thick", "give a number"),
        ("--from 30", "give both"),
        ("--example 1 --pressure 70 --design-factor 0.5", "leave out --pressure"),
        ("--level 0.8", "add --bands"),
        ("--changes --bands", "shows no bands"),
        ("--design-factor 72", "such as 0.72"),
        ("--sweep design-factor --values 30,72", "such as 0.72"),
    ],
)
def test_mistakes_name_the_fix(cli, options, message):
    out = cli(f"compare {options}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


@pytest.mark.parametrize("part", [slice(0, 3), slice(1, 3), slice(0, 1)])
@pytest.mark.parametrize(
    ("options", "keywords", "points"),
    [
        ("", {}, 1),
        ("--sweep wall --values 0.5in,0.5,9", {"sweep": "wall", "values": "0.5in,0.5,9"}, 3),
        (
            "--design-factor 0.5 --incident-rate 0.002",
            {"design_factor": 0.5, "incident_rate_per_km_yr": 0.002},
            1,
        ),
    ],
)
def test_python_gives_the_same_table(same_table, part, options, keywords, points):
    Path("p.csv").write_text(
        "Name;OD (in);WT;MAOP;Grade;Location;Owner\n"
        "A;24;9,5;70;X52;town;N\nB;;6;40;X42;rural;S\n;36;12,7;70;X65;rural;E\n"
    )
    pipes = affect.read_pipes("p.csv")[part]
    table = affect.result_table(affect.compare(pipes, ["hazard-analysis", "pie"], **keywords))
    rows = slice(part.start * 2 * points, part.stop * 2 * points)
    same_table(f"compare p.csv -m hazard-analysis -m pie {options}", table, rows)


def test_python_gives_the_same_table_for_a_file_without_the_swept_column(same_table):
    Path("p.csv").write_text("id,od,maop,grade\nA,610,70,X52\nB,324,40,X42\n")
    pipes = affect.read_pipes("p.csv", fixed={"wall_mm": 10})
    table = affect.result_table(affect.compare(pipes, "pie", sweep="wall", values=[8, 12]))
    same_table("compare p.csv -m pie --sweep wall --values 8,12", table)


def test_python_gives_the_same_changes_over_a_planned_sweep(same_table):
    Path("pipes.csv").write_text(PIPES)
    pipes = affect.read_pipes("pipes.csv")
    sweep = affect.plan_sweep(pipes, "pressure", last="900psig", points=2)
    changes = affect.compare(pipes, "affect", sweep=sweep).changes
    line = "compare pipes.csv -m affect --sweep pressure --to 900psig --points 2 --changes"
    same_table(line, changes)
