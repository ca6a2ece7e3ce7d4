"""Several files in one upload, and archives."""

import gzip
import zipfile

import pytest

from api.readers import MAX_FILE_BYTES, MAX_FILES
from tests.api.readers.files import (
    codes,
    column,
    dfq,
    labels,
    limits,
    numbers,
    read,
    refusal,
    side_by_side,
    xlsx,
    zipped,
)

FIRST = "Bore,Gap\n6.351,1.5\n"
SECOND = "gap;BORE\n2,5;6,3520\n"
BOTH = {"Bore": [6.351, 6.352], "Gap": [1.5, 2.5]}


@pytest.mark.parametrize(
    "upload",
    [
        [FIRST, SECOND],
        [FIRST, xlsx(Lot=[["Gap", "Bore"], [2.5, 6.352]])],
        [gzip.compress(FIRST.encode()), zipped({"b.csv": SECOND})],
        zipped(
            {"lot/": "", "lot/a.csv": FIRST, "__MACOSX/._a.csv": b"\0\5", ".DS_Store": b"\0", "b.csv": SECOND}
        ),
        gzip.compress(zipped({"a.csv": FIRST, "b.csv": SECOND})),
    ],
    ids=range(5),
)
def test_files_are_joined_by_name_in_order(upload):
    file = read(upload)
    assert (numbers(file), codes(file), file.content.read_as.files) == (BOTH, [], 2)
    assert len(set(labels(file, "file", "Bore"))) == 2


def test_an_archive_of_one_file_reads_like_that_file():
    assert (
        read(zipped({"a.csv": FIRST})).content
        == read(gzip.compress(FIRST.encode())).content
        == read(FIRST).content
    )


def test_units_are_converted_and_a_missing_one_is_doubted():
    bore = column(read(["Bore (mm)\n6.35\n", "Bore (in)\n0.25\n", "Bore\n6.36\n"]), "Bore")
    assert (bore.values.tolist(), bore.unit, [*bore.doubts]) == ([6.35, 6.35, 6.36], "mm", ["unit_guessed"])


def test_units_that_cannot_be_converted_stay_apart():
    file = read(["Load (N)\n5.5\n", "Load (mm)\n0.25\n"])
    assert [found.unit for found in file.content.columns if found.kind == "number"] == ["N", "mm"]


def test_short_names_are_told_apart_by_their_case():
    assert numbers(read(["D\n1.5\n", "d\n2.5\n"])) == {"D": [1.5, None], "d": [None, 2.5]}


def test_a_column_that_a_file_lacks_is_doubted():
    file = read([FIRST, "Bore,Gap 2\n6.352,2.5\n"])
    assert (column(file, "Bore").doubts, [*column(file, "Gap").doubts]) == ({}, ["columns_differ"])


def test_a_word_in_the_file_of_one_part_is_an_unreadable_cell():
    gap = column(read([FIRST, "Bore,Gap\n6.352,n/a\n", "Bore,Gap\n6.353,1.6\n"]), "Gap")
    assert (gap.unreadable_count, gap.first_unreadable) == (1, "file 'f2', row 2, column 2 ('Gap'): 'n/a'")


def test_one_file_for_each_part_keeps_parts_together():
    header = "Feature,Actual,LSL,USL\n"
    file = read([header + "Bore,6.351,6.34,6.36\n", header + "Gap,1.5,1,2\nBore,6.352,6.34,6.355\n"])
    assert side_by_side(file, "Bore", "Gap") == [[6.351, None], [6.352, 1.5]]
    assert (limits(file, "Bore"), [*column(file, "Bore").doubts]) == ((None, 6.34, 6.355), ["limits_differ"])


def test_one_file_for_each_characteristic_is_paired_by_serial():
    header = "Serial,Feature,Value\n"
    file = read([header + "A,Bore,1\nB,Bore,2\n", header + "B,Gap,8\nA,Gap,7\n", header + "A,Bore,3\n"])
    assert side_by_side(file, "Bore", "Gap") == [[1, 7], [2, 8], [3, None]]


@pytest.mark.parametrize(
    ("files", "code"),
    [({"a": FIRST, "b": FIRST}, "repeated_file"), ({"p10": FIRST, "p2": SECOND}, "file_order")],
)
def test_a_result_hears_of_copies_and_of_files_out_of_order(files, code):
    assert [*column(read(zipped(files)), "Bore").doubts] == [code]


@pytest.mark.parametrize(
    ("other", "code"),
    [
        (dfq("K0100 1", "K2002/1 Bore", "1"), "mixed_files"),
        ("Feature,Value\nStep,1\nLand,2\n", "mixed_files"),
        (b"%PDF-1.7", "unsupported_format"),
        ("Read me first.\n", "no_numbers"),
        (b"", "empty_file"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_by_name(other, code):
    error = refusal(zipped({"a.csv": FIRST, "b": other}))
    assert (error.code, error.detail.startswith("File '")) == (code, True)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (zipped({}), "empty_file"),
        (zipped({"a.csv": FIRST})[:-30], "damaged_file"),
        (zipped({"a.csv": FIRST}, zipfile.ZIP_STORED).replace(b"6.351", b"6.359"), "damaged_file"),
        (gzip.compress(FIRST.encode())[:-5], "damaged_file"),
        (zipped({"a.csv": FIRST}, zipfile.ZIP_BZIP2), "unsupported_format"),
        (gzip.compress(gzip.compress(gzip.compress(FIRST.encode()))), "file_too_large"),
    ],
    ids=range(6),
)
def test_a_bad_archive_is_refused(content, code):
    assert refusal(content).code == code


def test_archives_share_the_limits_on_size_and_on_files():
    megabyte = gzip.compress(b"1\n" * 2**19)
    half = megabyte * (MAX_FILE_BYTES // 2**21 + 1)
    assert "unpack" in refusal([half, half]).detail
    assert "files" in refusal(zipped({str(number): "1" for number in range(MAX_FILES + 1)})).detail
