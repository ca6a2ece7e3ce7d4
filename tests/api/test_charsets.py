"""The charset that a client declares for a file, which is not always the one that the file has."""

import pytest

from api.http.charsets import as_unicode
from api.http.uploads import Upload, declared_encoding
from api.readers import UploadedFile, read_files
from schemas.datasets import ReadOptions


def upload(name, written_as, declared):
    content = f"{name}\n1.5\n1.6\n".encode(written_as)
    options = ReadOptions(encoding=declared_encoding([Upload("a.csv", content, declared)]))
    return read_files([UploadedFile("a.csv", content)], options).content


@pytest.mark.parametrize(
    ("name", "written_as"), [("ความหนา", "cp874"), ("外径", "cp932"), ("Bore – top", "cp1252")]
)
def test_the_latin_1_that_a_library_declares_for_every_file_spoils_none(name, written_as):
    dataset = upload(name, written_as, "iso-8859-1")

    assert [column.name for column in dataset.columns] == [name]
    assert "encoding_guessed" in [warning.code for warning in dataset.warnings]


def test_real_latin_1_is_not_guessed():
    dataset = upload("Größe äöüß", "latin-1", "iso-8859-1")

    assert [column.name for column in dataset.columns] == ["Größe äöüß"]
    assert "encoding_guessed" not in [warning.code for warning in dataset.warnings]


@pytest.mark.parametrize(
    ("name", "written_as", "declared"),
    [
        ("外径①", "cp932", "shift_jis"),
        ("หนา–บน", "cp874", "tis-620"),
        ("外徑", "gbk", "gb2312"),
        ("똠", "cp949", "euc-kr"),
        ("裏徑", "cp950", "big5"),
    ],
)
def test_a_charset_has_the_signs_that_windows_adds_to_it(name, written_as, declared):
    assert [column.name for column in upload(name, written_as, declared).columns] == [name]
    assert as_unicode(name.encode(written_as), declared) == name.encode()
