import pytest
from quarkamp.transport import Config, InputError, load_config, simulate
from quarkamp.transport._config.describe import commented_file
from quarkamp.transport._config.loading import parse_setting
from quarkamp.transport._config.schema import KEYS

CLEAN = """# µ in °
[physics]
alpha_s = 0.25
amplitudes = "paper"
three_body = false
[run]
runs = 3
"""
EXPECTED = {
    "physics.alpha_s": 0.25,
    "physics.amplitudes": "paper",
    "physics.three_body": False,
    "run.runs": 3,
}


def load(tmp_path, data):
    path = tmp_path / "config.toml"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_config(path)


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "latin-1")),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\t"),
        "My second try\n" + CLEAN,
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        CLEAN.upper(),
        CLEAN.replace("0.25", "2.5D-1"),
        CLEAN.replace("0.25", "0,25  # decimal comma"),
        CLEAN.replace('"paper"', "“paper”"),
        CLEAN.replace('"paper"', "paper").replace("= 3", "= 3.0"),
    ],
)
def test_files_as_people_save_them(tmp_path, saved):
    assert load(tmp_path, saved) == load_config(None, EXPECTED)


def test_commented_file_holds_the_defaults(tmp_path):
    assert load(tmp_path, commented_file()) == Config()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[physics]\nalphas = 1",
            r"physics\.alphas\. Did you mean physics\.alpha_s\? .*quark_cutoff",
        ),
        ("[phisics]\nalpha_s = 1", r"Did you mean physics\.alpha_s"),
        ("[run]\nalpha_s = 1", r"Did you mean physics\.alpha_s"),
        (
            '[system]\ngeometry = "bocks"',
            r'Did you mean "box"\? Allowed: "cylinder", "box", "bjorken", "c',
        ),
        ("[run]\nruns = 2.5", r"run\.runs cannot be 2\.5.*whole number"),
        ("[run]\nruns = true", r"run\.runs cannot be true"),
        ("[initial]\nquarks = 1,250", "line 2: 1,250 could be 1250 or 1.250"),
        ("[run]\nruns = 1\nRuns = 2", "set twice"),
        ("[run\nruns = 1", "line 1"),
        ('[run]\ntitle = "表示"'.encode("cp932"), "line 2 is not UTF-8"),
        ("just some words", "no settings"),
        ("", "no settings"),
        ("\0\1\2\3\4", "not a text file"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "-1000", "1e300"])
def test_no_key_takes_a_wild_number(value):
    for key in set(KEYS) - {"run.title", "initial.path"}:
        with pytest.raises(InputError, match=key):
            load_config(None, dict([parse_setting(f"{key}={value}")]))


def test_settings_take_toml_values_and_bare_words():
    texts = ["run.runs=3", "system.geometry=box", "run.title=2024, a=b", 'initial.path="a b"']
    assert [parse_setting(text)[1] for text in texts] == [3, "box", "2024, a=b", "a b"]


@pytest.mark.parametrize(
    "line",
    [
        "physics.alpha_s 0.1",
        "physics.alpha_s: 0.1",
        "phisics.alphas 0.1",
        "Physics alpha_s 0,1",
        "physics.three_body",
        "three_body false",
        "geometry: box",
        "radius 3 fm",
        'title "Mine"',
    ],
)
def test_mistyped_setting_is_not_taken_for_a_title(tmp_path, line):
    with pytest.raises(InputError, match=r'line 2: .* has no "="\. Write \w+\.\w+ = VALUE'):
        load(tmp_path, f"My try\n{line}\nrun.runs = 2\n")


@pytest.mark.parametrize("line", ["Run 2", "Radius scan", "alpha_s scan, v1.2", "run.toml", "---"])
def test_title_may_mention_a_key(tmp_path, line):
    assert load(tmp_path, f"{line}\n{CLEAN}") == load_config(None, EXPECTED)


@pytest.mark.parametrize("title", ["2024", "1.50", "1,250", "2024-01-31", "True", "007"])
def test_bare_title_stays_as_typed(tmp_path, title):
    assert load(tmp_path, f"[run]\ntitle = {title}  # mine").run.title == title
    assert load_config(None, {"run.title": 2024}).run.title == "2024"


def test_guessed_code_page_is_reported_only_where_it_shows(tmp_path, caplog):
    load(tmp_path, CLEAN.encode("cp1252"))
    assert load(tmp_path, '[run]\ntitle = "Größe"').run.title == "Größe"
    assert not caplog.text
    assert load(tmp_path, '[run]\ntitle = "Größe"'.encode("cp1252")).run.title == "Größe"
    load(tmp_path, '[run]\ntitle = "Кварки"'.encode("cp1251"))
    assert caplog.text.count("run.title was read as Windows-1252") == 2


def test_large_seed_is_exact_or_refused():
    for text, seed in [("9e18", 9 * 10**18), ("1.23456789012345e18", 123456789012345 * 10**4)]:
        assert load_config(None, dict([parse_setting(f"run.seed={text}")])).run.seed == seed
    with pytest.raises(InputError, match="Write all its digits"):
        load_config(None, dict([parse_setting("run.seed=1.234567890123456789e18")]))


def test_unknown_home_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no home folder is known for ~nosuchuser"):
        load_config(None, {"initial.path": "~nosuchuser/x.csv"})
    with pytest.raises(InputError, match="no home folder is known for ~nosuchuser"):
        load(tmp_path, 'initial.path = "~nosuchuser/x.csv"')
    (tmp_path / "~x.csv").touch()
    assert load(tmp_path, 'initial.path = "~x.csv"').initial.path == str(tmp_path / "~x.csv")


@pytest.mark.parametrize("name", ["x" * 5000, r"a\u0000b"], ids=["long", "null"])
def test_impossible_path_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Check the path"):
        simulate(load(tmp_path, f'[initial]\ndistribution = "file"\npath = "{name}"'))


def test_particle_path_is_relative_to_the_file(tmp_path):
    assert load(tmp_path, '[initial]\npath = "a.csv"').initial.path == str(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"run.end": 0.2}, "must be later"),
        ({"run.output_every": 1e-6}, "1,800,001 output times"),
        ({"initial.quarks": 10**9}, r"4e\+10 test quarks \(about .* GB"),
        ({"numerics.cell_size": 0.001}, "cells"),
        ({"numerics.time_step": 1e-6, "run.end": 100}, "steps"),
        (
            {"system.geometry": "box", "system.box_length": 0.01, "physics.screening_mass": 1},
            "collisions per quark",
        ),
        ({"physics.screening_mass": 0.1, "physics.screening_shift": -0.1}, "screening_shift"),
        ({"initial.distribution": "file"}, r"initial\.path"),
    ],
)
def test_impossible_requests_are_refused_before_any_work(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        simulate(load_config(None, settings), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_request_past_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr("quarkamp.transport._planning.limits.machine_memory", lambda: 1e9)
    with pytest.raises(InputError, match=r"needs about 10\.\d GB"):
        simulate(load_config(None, {"numerics.subdivision": 100_000}))
