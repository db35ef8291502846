import pytest

from tests.commands import printed, refusal, rkcat


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_plot_draws_named_methods_or_all_of_a_spectrum(tmp_path):
    rkcat("optimize", "real-axis", "--stages", "3,4")
    result = rkcat("plot", "real-axis-s3-p2", "real-axis-s4-p2", "--output", "named.svg")
    assert (result.stdout, result.stderr) == ("", "Wrote named.svg.\n")
    rkcat("plot", "--spectrum", "real-axis", "--output", "all.svg")
    assert (tmp_path / "all.svg").read_bytes() == (tmp_path / "named.svg").read_bytes()


def test_a_spectrum_is_plotted_without_a_catalog(tmp_path):
    (tmp_path / "mine.txt").write_text("-1\n-1+1i\n")
    rkcat("plot", "--kind", "spectrum", "--spectrum", "mine.txt", "--output", "mine.png")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.png", "mine.txt"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plot --output a.png", "Give a METHOD, or --spectrum."),
        ("plot rk4 --output a.gif", "End it in .png, .svg or .pdf."),
        ("plot rk4 --kind pie --output a.png", "'region'"),
        ("plot --spectrum disk --output a.png", "no method to plot"),
        ("report site", "catalog.db"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(tmp_path, arguments, message):
    assert message in refusal(*arguments.split())
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_report_follows_the_catalog_and_keeps_out_of_other_folders(tmp_path):
    rkcat("optimize", "real-axis", "--stages", "3")
    assert "not empty" in refusal("report", ".")
    assert printed("report", "site")["plots_drawn"] == 4  # with that of the best published rival
    assert printed("report", "site")["files_written"] == 0
    rkcat("remove", "real-axis-s3-p2")
    assert "site/index.html" in rkcat("report", "site").stdout
    assert not (tmp_path / "site/methods").exists()
    assert (tmp_path / "site/spectra/real-axis/index.html").exists()
