import os
import threading
import time

import numpy as np
import pytest

from linepack.errors import UnavailableError
from linepack.model.readings import Quality
from linepack.scada.config import SourceConfig
from linepack.scada.opening import open_source
from tests.support.telemetry import at, at_us, drop, rows_of, tags_named

TAGS = tags_named("A.PT", "B.PT")
HEADER = "tag,timestamp,value\n"
WHOLE = HEADER + "A.PT,2026-01-14 07:00,54.5\n"


def offered(url, settle_s=0.2, known=()):
    """Each file's values, and the notices."""
    with open_source(SourceConfig(str(url), settle_s=settle_s), TAGS) as source:
        files = {file.name: [row[2] for row in rows_of(*file.readings)] for file in source.files(known)}
    return files, [(notice.code, notice.element) for notice in source.notices]


def test_files_come_oldest_first_and_stay_untouched(tmp_path):
    drop(tmp_path / "a.csv", WHOLE, age_s=100)
    drop(tmp_path / "B.CSV", WHOLE, age_s=200)
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in tmp_path.iterdir()}
    assert list(offered(tmp_path.as_uri())[0]) == ["B.CSV", "a.csv"]
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in tmp_path.iterdir()} == before


def test_working_files_are_passed_over_and_strange_ones_named(tmp_path):
    for name in ("a.csv.part", "a.tmp", ".a.csv", "~$a.xlsx", "a.dat"):
        drop(tmp_path / name, WHOLE)
    (tmp_path / "archive.csv").mkdir()
    (tmp_path / "gone.csv").symlink_to(tmp_path / "nowhere")
    assert offered(tmp_path) == ({}, [("file_ignored", "a.dat")])


def test_a_file_just_written_is_waited_for(tmp_path):
    drop(tmp_path / "a.csv", WHOLE, age_s=0)
    assert offered(tmp_path) == ({"a.csv": [54.5]}, [])


def test_a_file_stamped_by_a_clock_that_is_ahead_is_taken(tmp_path):
    drop(tmp_path / "a.csv", WHOLE, age_s=-3600)
    assert offered(tmp_path) == ({"a.csv": [54.5]}, [])


def test_a_file_that_grows_is_left_for_the_next_pull(tmp_path):
    path, done = drop(tmp_path / "a.csv", WHOLE, age_s=0), threading.Event()

    def keep_writing():
        while not done.wait(0.01):
            with path.open("a") as file:
                file.write("B.PT,2026-01-14 07:00,49.8\n")

    writer = threading.Thread(target=keep_writing)
    writer.start()
    try:
        assert offered(tmp_path, settle_s=0.5) == ({}, [("file_not_ready", "a.csv")])
    finally:
        done.set()
        writer.join()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_no_cut_in_the_last_line_gives_a_wrong_value(tmp_path, encoding):
    content = WHOLE.encode(encoding)
    width = len("\n".encode(encoding)) - len("".encode(encoding))
    for size in (0, *range(len(content) - 6 * width, len(content), width)):
        drop(tmp_path / "a.csv", content[:size], age_s=5)
        assert offered(tmp_path) == ({}, [("file_not_ready", "a.csv")])
    drop(tmp_path / "a.csv", content, age_s=5)
    assert offered(tmp_path) == ({"a.csv": [54.5]}, [])


def test_a_file_that_never_ends_its_last_line_is_taken_in_the_end_with_a_warning(tmp_path):
    drop(tmp_path / "a.csv", WHOLE.rstrip(), age_s=3600)
    assert offered(tmp_path) == ({"a.csv": [54.5]}, [("file_unended", "a.csv")])


def test_a_rewrite_with_the_old_size_and_time_is_noticed(tmp_path):
    path = drop(tmp_path / "a.csv", WHOLE)
    with open_source(SourceConfig(str(tmp_path)), TAGS) as source:
        known = [file.stamp for file in source.files(())]
    assert offered(tmp_path, known=known)[0] == {}
    status = path.stat()
    time.sleep(0.02)  # a tick of the file system's clock
    path.write_text(WHOLE.replace("54.5", "55.5"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert offered(tmp_path, known=known)[0] == {"a.csv": [55.5]}


def test_latest_is_the_newest_of_each_tag_across_files(tmp_path):
    drop(tmp_path / "1.csv", WHOLE + "B.PT,2026-01-14 07:00,49.8\n", age_s=300)
    drop(tmp_path / "2.csv", HEADER + "A.PT,2026-01-14 08:00,55\n", age_s=200)
    drop(tmp_path / "3.csv", "not,readings\n1,2\n", age_s=100)
    with open_source(SourceConfig(str(tmp_path)), TAGS) as source:
        rows = rows_of(source.latest(np.arange(2), at_us(2)))
    assert rows == [("A.PT", at(1), 55.0, Quality.GOOD), ("B.PT", at(), 49.8, Quality.GOOD)]
    assert [(notice.code, notice.element) for notice in source.notices] == [("file_refused", "3.csv")]


@pytest.mark.parametrize("name", ["absent", "opc.tcp:/me:s3cret@plant"])
def test_a_folder_that_is_not_there(tmp_path, name):
    with pytest.raises(UnavailableError, match="Check LINEPACK_SCADA_URL") as raised:
        offered(tmp_path / name)
    assert "s3cret" not in str(raised.value)
