import gzip
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from quarkamp.transport import InputError, read_particles

#: Each particle is pdg, t, x, y, z, E, px, py, pz.
EVENTS = [
    [
        (2, 0.5, 1.25, -2.0, 0.125, 5.0, 3.0, 0.0, -4.0),
        (21, 0.25, 0.0, 1.0, 2.0, 1.5, 0.0, 1.5, 0.0),
    ],
    [(-1, 1.5, 3.0, 2.0, 1.0, 2.5, 0.0, 2.0, 1.5), (1, 2.5, 1.0, 1.0, 1.0, 2.0, 2.0, 0.0, 0.0)],
]


def line(*values, separator=" "):
    return separator.join(f"{v:.16e}" if isinstance(v, float) else str(v) for v in values) + "\n"


def oscar(events, extra="", ensemble="", third="# SMASH-3.1\n"):
    kind = "OSCAR2013Extended" if extra else "OSCAR2013"
    text = f"#!{kind} particle_lists t x y z mass p0 px py pz pdg ID charge{extra}\n"
    text += f"# Units: fm\n{third}"
    for n, event in enumerate(events):
        text += f"# event {n}{ensemble} out {len(event)}\n"
        for k, (pdg, *v) in enumerate(event):
            text += line(*v[:4], 0.0, *v[4:], pdg, k, 0, *[0] * len(extra.split()))
        text += f"# event {n}{ensemble} end 0 impact   0.000\n"
    return text


def oscar1997(events):
    text = "OSC1997A\nfinal_id_p_x\n model 1.1 (197, 79)+(197, 79) eqsp 100 1\n"
    for n, event in enumerate(events, start=1):
        text += line(n, len(event), 0, 0)
        text += "".join(
            line(k, pdg, *v[5:], v[4], 0.0, *v[1:4], v[0]) for k, (pdg, *v) in enumerate(event)
        )
    return text


def ampt(events, opening="{n} 0 {count} 7.5000 1 20 2 21", strings=()):
    """The default is the event line of zpc.dat: event, retry, count, b and the participants."""
    text = ""
    for n, event in enumerate(events, start=1):
        text += opening.format(n=n, count=len(event)) + "\n"
        text += "".join(line(pdg, *v[5:], 0.0, *v[1:4], v[0], *strings) for pdg, *v in event)
    return text


def table(events, separator=","):
    rows = (line(n, *row, separator=separator) for n, event in enumerate(events) for row in event)
    return separator.join(
        ["event", "PDG", "t", "x", "y", "z", "E", "p_x [GeV]", "py", "pz\n"]
    ) + "".join(rows)


FORMATS = {
    "oscar": oscar,
    "oscar, two header lines": lambda events: oscar(events, third=""),
    "oscar, extended": lambda events: oscar(events, " ncoll form_time", " ensemble 0"),
    "oscar, plain end": lambda events: oscar(events).replace(" out", " ensemble 0 out"),
    "oscar1997": oscar1997,
    "ampt": ampt,
    "ampt, v1.21": lambda events: ampt(events, "{n} {count} 0.5000 1 20 2 21"),
    "ampt, melting": lambda events: ampt(events, "{n} 0 {count} 0 1 5 4", (7, 1.08, -0.69)),
    "ampt, default": lambda events: ampt(events, "{n} 0 {count}"),
    "csv": table,
    "tsv": lambda events: table(events, "\t"),
}
SAVED = {
    "clean": str.encode,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Latin-1 comment": lambda text: f"# Grüße\n{text}".encode("latin-1"),
    "CRLF and blank lines": lambda text: text.replace("\n", "\r\n\r\n").encode(),
    "no last line ending": lambda text: text.rstrip().encode(),
    "tabs": lambda text: (text if "p_x [" in text else text.replace(" ", "\t")).encode(),
    "title": lambda text: f"Au+Au, 200 GeV\n{text}".encode(),
    "upper case": lambda text: text.upper().encode(),
    "D exponents": lambda text: re.sub(r"e([+-]\d)", r"D\1", text).encode(),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")).encode(),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "particles"

    def read(data):
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        events = read_particles(path)
        assert all(len(event) == len(event.momenta) for event in events)
        return [
            list(map(tuple, np.column_stack([e.pdg, e.positions, e.momenta]).tolist()))
            for e in events
        ]

    return read


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("form", FORMATS)
def test_every_format_as_people_save_it(read, form, saved):
    assert read(SAVED[saved](FORMATS[form](EVENTS))) == EVENTS


number = st.floats(-1e3, 1e3)
particle = st.builds(
    lambda pdg, place, p: (pdg, *place, abs(p), 0.0, p, 0.0),
    st.integers(-(10**9), 10**9),
    st.tuples(number, number, number, number),
    st.floats(1e-3, 1e3),
)
events = st.lists(st.lists(particle, min_size=1, max_size=4), min_size=1, max_size=3)


@given(events, st.sampled_from(list(FORMATS)))
def test_any_particles_come_back_exactly(read, events, form):
    assert read(FORMATS[form](events)) == events


@pytest.mark.parametrize(
    "form", ["oscar", "oscar, extended", "oscar1997", "ampt", "ampt, melting", "ampt, default"]
)
def test_no_cut_gives_part_of_an_event(read, form):
    text = FORMATS[form](EVENTS)
    for size in range(len(text)):
        with suppress(InputError):
            assert read(text[:size]) in (EVENTS[:1], EVENTS)
    assert read(text) == EVENTS
    assert read(FORMATS[form](EVENTS[:1])) == EVENTS[:1]


@given(
    st.sampled_from(list(FORMATS)), st.integers(0, 900), st.integers(0, 30), st.binary(max_size=6)
)
def test_damage_gives_events_or_a_clear_error(read, form, place, length, junk):
    data = FORMATS[form](EVENTS).encode()
    try:
        found = read(data[:place] + junk + data[place + length :])
    except InputError as error:
        assert "particles" in str(error)
    else:
        assert all(np.isfinite(event).all() for event in found)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (oscar(EVENTS).replace("out 2", "out 3", 1), "line 4: .*announces 3 particles and has 2"),
        (oscar(EVENTS).rsplit("#", 1)[0], "line 8: .*no '# event N end'"),
        (ampt(EVENTS).replace("1 0 2", "1 0 3", 1), "line 1: .*announces 3"),
        (table(EVENTS)[:-9], "line 5: .*truncated"),
        (table(EVENTS).replace("1.25", "x", 1), "line 2: x is 'x0"),
        (table(EVENTS).replace("GeV", "MeV"), "line 1: px is in MeV"),
        (table(EVENTS).replace(",py", ",qy"), "line 1: the header lacks py"),
        ("pdg;x;y;z;px;py;pz\n2;0;0;0;1,250;0.5;0\n", "line 2: the comma in 1,250 is ambiguous"),
        ("pdg,x,y,z,px,py,pz\n2,0,0,0,nan,0,0\n", "line 2: px is 'nan'"),
        (gzip.compress(oscar(EVENTS).encode())[:-20], "truncated or damaged gzip"),
        ("", "not a particle list"),
    ],
    ids=range(11),
)
def test_faults_name_the_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_stale_counts_are_read_whole_with_a_warning(read, caplog):
    assert read(oscar(EVENTS).replace("0 out 2", "0 out 1").replace("1 out 2", "1 out 5")) == EVENTS
    assert "line 8 announces 5 particles and has 2" in caplog.text


def test_size_limit_holds_for_packed_files_too(read, monkeypatch):
    monkeypatch.setattr("quarkamp.transport._files.particles.MOST_FILE_BYTES", 600)
    for data in (oscar(EVENTS), gzip.compress(oscar(EVENTS).encode())):
        with pytest.raises(InputError, match="the limit is"):
            read(data)
