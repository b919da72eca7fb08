"""The rows are as AMPT's Fortran formats print them."""

from pathlib import Path

import pytest
from quarkamp.transport import InputError, read_particles

LISTS = Path(__file__).parents[2] / "lists"
ROW = (
    " 21    0.90   -1.10    -1.60  0.000    -0.90     1.00     0.00     0.00"
    "     0    0.00    0.00\n"
)


def record(event, retry, *rows):
    return f"{event:12}{retry:12}{len(rows):12}\n" + "".join(rows)


def read(tmp_path, text):
    (tmp_path / "list.dat").write_text(text)
    return read_particles(tmp_path / "list.dat")


@pytest.mark.parametrize(
    ("name", "codes", "momentum", "position"),
    [
        ("zpc_modern.dat", [2, 1, -2], [0.15, 0.27, 1.34], [0.6, 0.3, 0.2, 0.5]),
        ("parton_initial_melting_12col.dat", [2, 2, 1], [0.15, 0.27, 1.34], [0.4, 1.1, -0.7, 0.1]),
        ("parton_initial_default.dat", [21, 2], [2.1, 1.9, 0.8], [0, -0.4, -1.9, 0]),
        ("zpc_parton.oscar", [2, 1], [0.6, 0, 0.8], [0.5, -1, 0.5, 0.2]),
    ],
)
def test_each_layout(name, codes, momentum, position):
    (event,) = read_particles(LISTS / name)
    assert event.pdg.tolist() == codes
    assert event.momenta[-1, 1:].tolist() == momentum
    assert event.positions[-1].tolist() == position


def test_large_coordinates_and_an_overflow_in_an_unused_column(tmp_path):
    row = " -2    0.01    0.02   -55.10  0.006 0.12E+02 -.35E+01 -.10E+05 0.10E+05"
    row += " *****    1.08   -0.69\n"
    (event,) = read(tmp_path, record(1, 0, row))
    assert event.positions.tolist() == [[1e4, 12, -3.5, -1e4]]


def test_overflow_in_a_momentum_is_named(tmp_path):
    with pytest.raises(InputError, match=r"line 2: pz is '\*+', Fortran's mark"):
        read(tmp_path, record(1, 0, ROW.replace("   -1.60", "********")))


def test_repeated_event_replaces_the_abandoned_one(tmp_path, caplog):
    text = record(1, 0, ROW) + record(1, 1, ROW, ROW) + record(2, 3, ROW, ROW, ROW)
    assert list(map(len, read(tmp_path, text))) == [2, 3]
    assert "Left out 1 of the file's 3 records" in caplog.text


def test_joined_jobs_and_empty_events_are_all_read(tmp_path, caplog):
    text = record(1, 0) + record(2, 0, ROW) + record(2, 0, ROW, ROW)
    assert list(map(len, read(tmp_path, text))) == [0, 1, 2]
    assert not caplog.text


def test_event_line_cut_to_look_like_an_empty_event_is_refused(tmp_path):
    row = "    21   -4.068   -1.954     -5.412  0.000     0.40     1.32    -0.08     0.11\n"
    with pytest.raises(InputError, match=r"line 3: .*truncated"):
        read(tmp_path, f"       0       1   12.8482    1    6    1    6\n{row}       0     1    0")
