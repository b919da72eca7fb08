"""Lists that are easy to misread, that are of another kind, or that span many batches."""

import bz2
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest
from quarkamp.transport import InputError, load_config, read_particles, simulate

LISTS = Path(__file__).parents[2] / "lists"
HEADER, ROW = "pdg,x,y,z,px,py,pz", "2,1,2,3,4,5,6"
CSV = f"{HEADER}\n{ROW}\n"
OSCAR = "#!OSCAR2013 particle_lists pdg x y z px py pz\n"
#: More rows than a batch or a chunk of text holds.
MANY = 10_000
#: What stands above the rows, a row with a place for its x, and what stands below.
LONG = {
    "csv": (f"{HEADER}\n", "2,{},2,3,4,5,6\n", ""),
    "oscar": (f"{OSCAR}# event 0 out {MANY}\n", "2 {} 2 3 4 5 6\n", "# event 0 end\n"),
    "oscar1997": (f"OSC1997A\nfinal_id_p_x\nm\n1 {MANY} 0 0\n", "1 2 4 5 6 9 0 {} 2 3 0\n", ""),
    "ampt": (f"1 0 {MANY}\n", "2 4 5 6 0 {} 2 3 0\n", ""),
}


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "list").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_particles(tmp_path / "list")

    return read


def xs(events):
    return [event.positions[:, 1].tolist() for event in events]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("units_mev.oscar", "line 2: mass is in MeV"),
        ("jetscape_partons.dat", "JETSCAPE output, which has no positions"),
        ("ascii_no_pdg.oscar", "line 1: the header lacks pdg"),
    ],
)
def test_unusable_list_is_refused_with_its_cause(name, message):
    with pytest.raises(InputError, match=message):
        read_particles(LISTS / name)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("\nHepMC::Version 3.02.06\nHepMC::Asciiv3-START_EVENT_LISTING\n", "HepMC.*no positions"),
        ('<?xml version="1.0"?>\n<LesHouchesEvents version="3.0">\n', "Les Houches.*no positions"),
        ("# OSC1999A\n# final_id_p_x\n0 1 1\n", "OSC1999A.*write OSCAR2013"),
        (b"SMSH\x09\0\0\0", "SMASH's binary output"),
        (gzip.compress(b"\x89HDF\r\n\x1a\n\0\0"), "an HDF5 file"),
        (b"PK\x03\x04\x14\0", "zip archive or a workbook"),
        (np.arange(9.0).tobytes(), "binary"),
        (f"# Units: MeV and fm\n{CSV}", "line 1: .*in MeV"),
        (f"{OSCAR}# Units: none mm mm mm GeV GeV GeV\n", "line 2: x is in mm"),
        (CSV.replace("px", "px [fm]"), "line 1: px is in fm"),
        (OSCAR + OSCAR.replace("x y z", "z y x"), "line 2: the columns change"),
        (f'{HEADER},note\n{ROW},"open\n{ROW},a\n', "line 2: a quote is not closed"),
        (f'{HEADER},note\n{ROW},"open\n{ROW},"a"\n', "line 2: a quote is not closed"),
        (f'{HEADER},note\n{ROW},"a\n\nb"\n2,1,2,3,4,5,?,c\n', "line 5: pz is"),
    ],
    ids=range(14),
)
def test_other_kinds_and_units_are_named(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


@pytest.mark.parametrize("packing", [gzip, bz2, lzma])
def test_packed_list_is_read_whole_or_called_damaged(read, packing):
    data = packing.compress(CSV.encode())
    assert xs(read(data)) == [[1]]
    for damaged in (data[:-9], data[:20] + bytes(10) + data[30:]):
        with pytest.raises(InputError, match="truncated or damaged"):
            read(damaged)


@pytest.mark.parametrize(
    "note", ['"a\nb"', '"a\r\n\r\n# b,\r\n"', f'"a\n{ROW},""b""\n{HEADER}"', '5" wide', '"a,b"']
)
def test_quotes_keep_a_cell_together(read, note):
    header = HEADER.replace("px", '"px\n[GeV]"')
    assert xs(read(f'{header},"my\nnote"\n{ROW},{note}\n2,7,2,3,4,5,6,{note}\n')) == [[1, 7]]


def test_short_last_remark_is_not_taken_for_truncation(read):
    assert xs(read(f"{HEADER},note\n{ROW},a long one\n{ROW},short")) == [[1, 1]]


def test_ignored_time_and_event_columns_are_named(read, caplog):
    read(f"{HEADER},charge\n{ROW},0\n")
    assert not caplog.text
    assert len(read(f"{HEADER},tau,evt\n{ROW},1,1\n{ROW},1,2\n")) == 1
    assert "t is 0 for all particles, and tau" in caplog.text
    assert "one event, and evt is ignored" in caplog.text


def test_warnings_of_readers_reach_the_summary_and_are_logged_once(tmp_path, caplog):
    stale = tmp_path / "stale.oscar"
    stale.write_text((LISTS / "empty_event.oscar").read_text().replace("0 out 2", "0 out 1"))
    small = {"initial.distribution": "file", "run.runs": 1, "run.end": 0.3, "run.workers": 1}
    for path, text in [(LISTS / "time_named_ft.csv", "ft is ignored"), (stale, "counts are stale")]:
        result = simulate(load_config(None, {**small, "initial.path": path}))
        assert sum(text in warning for warning in result.summary["warnings"]) == 1
        assert caplog.text.count(text) == 1


@pytest.mark.parametrize("form", LONG)
def test_long_list_is_exact_and_its_faults_keep_their_line(read, form):
    above, row, below = LONG[form]

    def text(odd):
        return above + "".join(row.format(odd if n == 7000 else n) for n in range(MANY)) + below

    for spelling in ("7000", "7D3", "7.0+003"):
        assert xs(read(text(spelling))) == [list(range(MANY))]
    for fault in ("x", "inf", "1,1,1 1"):
        with pytest.raises(InputError, match=f"line {above.count(chr(10)) + 7001}: "):
            read(text(fault))


@pytest.mark.parametrize("labels", [("9", "1.0", "1"), ("d", "e", " e")])
def test_mixed_events_are_sorted_out_across_batches(read, labels):
    rows = (f"{labels[n % 3]},2,{n}D0,2,3,4,5,6\n" for n in range(MANY))
    first, second = xs(read(f"event,{HEADER}\n" + "".join(rows)))
    assert first == list(range(0, MANY, 3))
    assert second == [n for n in range(MANY) if n % 3]


def test_comma_is_judged_by_the_whole_file(read):
    text = HEADER.replace(",", ";") + "\n2;1,250;2;3;4;5;6\n" + "2;1;2;3;4;5;6\n" * MANY
    with pytest.raises(InputError, match="line 2: the comma in 1,250 is ambiguous"):
        read(text)
    assert xs(read(text + "2;0,5;2;3;4;5;6\n")) == [[1.25, *[1] * MANY, 0.5]]


@pytest.mark.parametrize(
    "text", [CSV + f"{ROW}\n" * MANY, "1 0 0\n" * MANY], ids=["rows", "events"]
)
def test_list_past_the_memory_is_refused(read, monkeypatch, text):
    monkeypatch.setattr("quarkamp.transport._files.table.machine_memory", lambda: 1e6)
    with pytest.raises(InputError, match="fill the 1 MB of memory"):
        read(text)
