import csv
import json
import re
from pathlib import Path

import pytest
from matplotlib.image import imread

import affect.cli.commands.figures
from affect.figures.thesis.overlay import overlay_figure


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def test_a_figure_comes_with_its_data_and_a_gallery(cli):
    assert cli("figures 5.1 -o new/out --format svg").status == 0
    assert names("new/out") == ["figure-5.1.csv", "figure-5.1.png", "figure-5.1.svg", "index.html"]
    assert (
        Path("new/out/figure-5.1.csv")
        .read_text("utf-8-sig")
        .startswith("wall_mm,modified-pie_leak")
    )
    page = Path("new/out/index.html").read_text("utf-8")
    assert "overlaid on the original" in page
    assert "2.4 to 2.6, 7.20" in page


def test_the_gallery_keeps_earlier_figures_and_links_only_what_exists(cli):
    cli("figures 8.8")
    cli("figures 4.1")
    linked = re.findall(r'href="([^#"]+)"', Path("figures/index.html").read_text("utf-8"))
    assert sorted({*linked, "index.html"}) == names("figures")
    assert "figure-8.8.png" in linked


def test_several_processes_write_the_same_files(cli, monkeypatch):
    cli("figures 2.7 8.6 -o one")
    monkeypatch.setattr(affect.cli.commands.figures, "_FIGURES_PER_PROCESS", 1)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    cli("figures 2.7 8.6 -o two")
    for name in names("one"):
        assert Path("one", name).read_bytes() == Path("two", name).read_bytes()


def test_someone_elses_page_is_not_overwritten(cli):
    Path("index.html").write_text("my site")
    assert cli("figures 4.1 -o .").status == 2
    assert (names("."), Path("index.html").read_text()) == (["index.html"], "my site")


def test_the_list_draws_nothing_and_gives_the_reasons(cli):
    out = cli("figures --list")
    assert "6.1 to 6.9, 7.1: UKOPA's damage records are private." in out.stdout
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert not names(".")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("5.1 5.99", "Did you mean"),
        ("2.4", "never tabulated"),
        ("5.1 --curve leak", "--against"),
        ("5 --against mine.csv", "--against"),
        ("5.1 --against mine.csv", "mine.csv"),
        ("5.1 --format jpg", "png, svg or pdf"),
        ("5.1 --width 89", "89mm or 3.5in"),
        ("4.1 --model pie", "cannot be added"),
        ("5.15 --model affect", "no such distribution"),
    ],
)
def test_a_mistake_is_caught_before_anything_is_written(cli, options, message):
    out = cli(f"figures {options}")
    assert (out.status, names(".")) == (2, [])
    assert message in out.stderr


def test_an_overlay_exits_1_past_the_tolerance(cli, same_table):
    # Figure 2.10's Weibull is exceeded with a probability of 1/e at its scale, 110.2 kN.
    Path("mine.csv").write_text("110.2, 0.4415\n")
    assert cli("figures 2.10 --against mine.csv").status == 1
    stem = "figure-2.10-against"
    assert names("figures") == [f"{stem}-points.csv", f"{stem}.csv", f"{stem}.png"]
    header, row = Path(f"figures/{stem}.csv").read_text("utf-8-sig").split()
    assert header == "curve,points,median_ratio,worst_ratio"
    assert float(row.split(",")[2]) == pytest.approx(1.2, rel=1e-3)
    assert cli("figures 2.10 --against mine.csv --tolerance 25%").status == 0
    same_table("figures 2.10 --against mine.csv", overlay_figure("2.10", "mine.csv"))


def test_an_overlay_never_overwrites_its_input(cli):
    Path("figure-2.10-against.csv").write_text("110.2,0.4")
    assert cli("figures 2.10 --against figure-2.10-against.csv -o .").status == 2
    assert Path("figure-2.10-against.csv").read_text() == "110.2,0.4"


def test_a_users_model_is_added_and_marked_in_the_plot_the_data_and_the_record(cli):
    Path("mine.toml").write_text('base = "affect"\nincident_rate_per_km_yr = 0.002\n')
    out = cli("figures 7.14 8.8 --model mine.toml --width 89mm --record run.json")
    assert out.status == 0
    assert "Warning: No model could be added to these figures: 8.8." in out.stderr

    *_, last = csv.DictReader(Path("figures/figure-7.14.csv").read_text("utf-8-sig").split())
    times = 0.002 / affect.get_model("affect").incident_rate_per_km_yr
    assert float(last["mine_not_in_thesis_total_per_km_yr"]) == pytest.approx(
        times * float(last["split-distributions_total_per_km_yr"])
    )
    assert imread("figures/figure-7.14.png").shape[1] == int(300 * 89 / 25.4)
    legend = affect.thesis_figure("7.14").with_models("mine.toml").plot().legends[0]
    assert legend.get_texts()[-1].get_text() == "mine (not in the thesis)"
    record = json.loads(Path("run.json").read_text("utf-8"))
    assert list(record["parameters"]) == [*affect.STAGES, "mine (not in the thesis)"]
    assert record["inputs"][0]["name"] == "mine.toml"
