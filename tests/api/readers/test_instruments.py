"""Traces as instruments save them. Every file here is generated."""

import io
import re
import struct
import wave
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from api.readers import UnreadableFile
from tests.api.readers.files import codes, read, refusal

RATE = 51_200
TIMES = np.arange(400) / RATE
SIGNAL = np.round(0.6 * np.sin(2 * np.pi * 900 * TIMES) - 0.1, 4)


def column(file, name):
    return next(column for column in file.columns if column.name == name)


def rate_of(file, name):
    trace = column(file, name)
    if trace.time_column is None:
        return trace.sample_rate_hz
    times = column(file, trace.time_column).values
    return (len(times) - 1) / np.ptp(times)


def lines(*rows):
    return "".join(f"{row}\r\n" for row in rows)


def rigol():
    samples = (f"{count},{value:e}," for count, value in enumerate(SIGNAL))
    return lines("X,CH1,Start,Increment,", f"Sequence,Volt,-1e-3,{1 / RATE:e},", *samples)


def tektronix_beside():
    settings = ["Record Length,4.0e+02", f"Sample Interval,{1 / RATE:e}", "Source,CH1", "Vertical Units,V"]
    settings += [","] * (len(SIGNAL) - len(settings))
    return lines(*(f"{s},,  {t:.9f},  {x:.5f}," for s, t, x in zip(settings, TIMES, SIGNAL, strict=True)))


def listed(*header):
    return lines(*header, *(f"{t:.6e},{x}" for t, x in zip(TIMES, SIGNAL, strict=True)))


def labview(x_columns="One", step=f"{1 / RATE:E}", segments=1, restarts=False):
    text = lines(
        "LabVIEW Measurement\t", "Separator\tTab", f"X_Columns\t{x_columns}", "***End_of_Header***\t"
    )
    for rows in np.split(np.arange(len(SIGNAL)), segments):
        text += lines("\t", "Channels\t1\t", f"Samples\t{len(rows)}\t", "Y_Unit_Label\tVolts\t")
        text += lines("X_Dimension\tTime\t", f"Delta_X\t{step}\t", "***End_of_Header***\t\t")
        text += lines("X_Value\tCH1\tComment")
        for row in rows:
            time = "" if x_columns == "No" else f"{TIMES[row - restarts * rows[0]]:.6f}"
            text += lines(f"{time}\t{SIGNAL[row]:.6f}")
    return text


def universal(name="CH1", *, function=1, size=4, order=None, is_even=True, step=1 / RATE, count=None):
    numbers = SIGNAL if is_even else np.column_stack([TIMES, SIGNAL]).ravel()
    if order is None:
        kind = "    58"
        cells = [f"{number:13.6E}" for number in numbers]  # a minus sign touches the number before it
        body = lines(*("".join(cells[start : start + 6]) for start in range(0, len(cells), 6))).encode()
    else:
        body = numbers.astype(f"{order}f{size}").tobytes()
        kind = f"    58b{'<>'.index(order) + 1:6}{2:6}{11:12}{len(body):12}"
    form = f"{size // 2:10}{count or len(SIGNAL):10}{is_even:10}{0:13.5E}{step * is_even:13.6E}{0:13.5E}"
    axes = [(17, "Time", "s"), (0, "Probe", "V"), (0, "NONE", "NONE"), (0, "NONE", "NONE")]
    axis_lines = [f"{code:10}{0:5}{0:5}{0:5} {label:20} {unit:20}" for code, label, unit in axes]
    header = lines("    -1", kind, name, *["NONE"] * 4, f"{function:5}{0:10}", form, *axis_lines)
    return header.encode() + body + b"    -1\r\n"


def pcm(size, channels=1):
    counts = np.round(SIGNAL * 2 ** (8 * size - 1)).astype(int) + (128 if size == 1 else 0)
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((channels, size, RATE, 0, "NONE", ""))
        for count in counts.tolist():
            writer.writeframesraw(
                bytes(size * (channels - 1)) + count.to_bytes(size, "little", signed=size > 1)
            )
    return file.getvalue()


def floats(code=3):
    header = struct.pack("<HHIIHHHHIH14x", 0xFFFE, 1, RATE, 4 * RATE, 4, 32, 22, 32, 0, code)
    chunks = [(b"LIST", b"odd"), (b"fmt ", header), (b"data", SIGNAL.astype("<f4").tobytes())]
    body = b"".join(
        name + struct.pack("<I", len(part)) + part + bytes(len(part) % 2) for name, part in chunks
    )
    return b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body


def pltx(kind="Roundness", count=400):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "header.xml", f'<Formplot Type="{kind}"><Points><Count>{count}</Count></Points></Formplot>'
        )
        archive.writestr("plotpoints.dat", np.column_stack([TIMES, SIGNAL]).astype("<f8").tobytes())
    return file.getvalue()


def german(text):
    return text.replace(",", ";").replace(".", ",")


VOLTS = {
    "rigol": rigol(),
    "rigol, saved by a German spreadsheet": german(rigol()),
    "rigol, under a title": "Spindle 7\r\n\r\n" + rigol(),
    "labview, with quoted cells": lines(
        *(re.sub(r"[^\t]+", r'"\g<0>"', row) for row in labview().splitlines())
    ),
    "settings beside the samples": tektronix_beside(),
    "settings above": listed("Model,MSO", f"Sample Interval,{1 / RATE}", "Vertical Units,V", "", "TIME,CH1"),
    "settings with channel prefixes": listed(
        "Record Length,Analog:400", "Vertical Units,CH1:V", "Second,CH1"
    ),
    "labview": labview(),
    "labview, with no times": labview("No"),
    "labview, with decimal commas": labview().replace(".", ","),
    "labview, with commas between cells": labview().replace("\t", ","),
    "labview, in UTF-16": labview().encode("utf-16"),
    "labview, with a rounded step": labview(step="0.000020"),
    "labview, in segments": labview(segments=4),
    "universal": universal(),
    "universal, after other datasets": b"    -1\n   151\nmodel\n    -1\n" + universal(),
    "universal, uneven": universal(is_even=False),
    "universal, binary": universal(order="<"),
    "universal, big-endian doubles": universal(order=">", size=8),
    "universal, binary and uneven": universal(order="<", size=8, is_even=False),
}


@pytest.mark.parametrize("kind", VOLTS)
def test_every_format_gives_the_same_trace(kind):
    file = read(VOLTS[kind])

    assert column(file, "CH1").values == pytest.approx(SIGNAL, abs=1e-7)
    assert column(file, "CH1").unit.startswith("V")
    assert rate_of(file, "CH1") == pytest.approx(RATE, rel=1e-5)
    assert codes(file) == []


@pytest.mark.parametrize(
    ("content", "name", "step"),
    [
        (pcm(1), "channel 1", 2**-8),
        (pcm(2), "channel 1", 2**-16),
        (pcm(3, channels=2), "channel 2", 2**-24),
        (pcm(4), "channel 1", 2**-32),
        (floats(), "channel 1", 1e-7),
    ],
    ids=["8", "16", "24", "32", "float"],
)
def test_wav_samples_are_fractions_of_full_scale(content, name, step):
    trace = column(read(content), name)
    assert trace.values == pytest.approx(SIGNAL, abs=step)
    assert (trace.unit, trace.sample_rate_hz) == (None, RATE)


def test_numbered_channels_are_names():
    file = read(listed("x-axis,1", "second,Volt"))
    assert column(file, "1").values == pytest.approx(SIGNAL)
    assert rate_of(file, "1") == pytest.approx(RATE)


def test_a_count_of_samples_becomes_their_times():
    assert column(read(rigol()), "X").values == pytest.approx(TIMES - 1e-3)


def test_a_lost_row_keeps_the_times_of_the_others():
    rows = rigol().splitlines()
    file = read(lines(*rows[:100], *rows[101:]))
    assert (column(file, "CH1").sample_rate_hz, column(file, "CH1").time_column) == (None, "X")


def test_a_roundness_trace_has_angles_and_deviations():
    file = read(pltx())
    assert [(column.name, column.unit) for column in file.columns] == [("angle", "rad"), ("deviation", "mm")]
    assert column(file, "deviation").values.tolist() == SIGNAL.tolist()


def test_each_trace_of_a_universal_file_is_a_column():
    file = read(universal("Probe", order="<") + universal("PSD", function=9, order="<") + universal("Probe"))
    assert [column.name for column in file.columns] == ["Probe (1)", "Probe (2)"]
    assert codes(file) == ["functions_left_out"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (labview("No", step="0.000020"), "clock_rounded"),
        (labview("No", segments=2), "mixed_streams"),
        (labview(segments=2, restarts=True), "mixed_streams"),
        (universal() + universal("Index", step=1e-3), "clocks_differ"),
        (pcm(2)[:-101], "possibly_truncated"),
        (lines(*tektronix_beside().splitlines()[:300]), "possibly_truncated"),
    ],
    ids=lambda value: value if value in ("clock_rounded", "mixed_streams") else "",
)
def test_a_doubt_travels_with_the_trace(content, code):
    file = read(content)
    trace = next(column for column in file.columns if column.name in ("CH1", "channel 1"))
    assert code in codes(file)
    assert code in trace.doubts


def test_an_unreadable_sample_is_named():
    trace = column(read(labview().replace("0.000020\t", "0.000020\tx")), "CH1")
    assert trace.first_unreadable.startswith("row 14, column 2")


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (universal(function=4), "unsupported_format", "only spectra"),
        (universal(count=401), "damaged_file", "401 numbers"),
        (universal(order="<")[:-50], "damaged_file", "400 samples"),
        (universal(count=10**8), "file_too_large", "rows"),
        (floats(code=0x55), "unsupported_format", "compressed"),
        (pltx("Flatness"), "unsupported_format", "'Flatness'"),
        (pltx(count=399), "damaged_file", "399 points"),
        (labview() + labview().replace("Volts", "mV"), "damaged_file", "other channels, units"),
        (labview().partition("X_Value")[0], "no_numbers", "no samples"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, code, words):
    refused = refusal(content)
    assert refused.code == code
    assert words in refused.detail


@given(st.data())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(data):
    content = data.draw(st.sampled_from([*VOLTS.values(), pcm(2), floats(), pltx()]))
    damaged = bytearray(content.encode() if isinstance(content, str) else content)
    for place, byte in data.draw(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), max_size=4)):
        damaged[place] = byte
    try:
        file = read(bytes(damaged[: data.draw(st.integers(20, len(damaged)))]))
    except UnreadableFile:
        return
    assert not any(np.isinf(column.values).any() for column in file.columns if hasattr(column, "values"))
