import datetime
import re
import socket

from tests.study.small_study import finished, run_in


def results(study):
    """All but the logs, which hold the times."""
    home = study / "results"
    files = (path for path in home.rglob("*") if path.is_file())
    found = {path.relative_to(home).as_posix(): path.read_bytes() for path in files}
    return {name: content for name, content in found.items() if not name.startswith("logs/")}


def test_a_second_run_elsewhere_gives_the_same_bytes(tmp_path_factory, tmp_path):
    first = finished(tmp_path_factory)
    # The index is titled after the last part of the path.
    second = tmp_path / "l'étude № 2 (天线)" / first.name
    run_in(second, 1, PYTHONHASHSEED="77", TZ="Pacific/Kiritimati", LC_ALL="C")
    before, after = results(first), results(second)
    assert len(before) > 80
    assert [name for name in before | after if before.get(name) != after.get(name)] == []
    assert not list(second.rglob("ran"))


def test_results_hold_no_date_host_or_path(tmp_path_factory):
    study, today = finished(tmp_path_factory), datetime.datetime.now(datetime.UTC)
    words = [study.parent.name, "site-packages", f"{today:%Y-%m-%d}", f"D:{today:%Y%m%d}"]
    # A short name of a host could be any word.
    words += [host] if len(host := socket.gethostname()) >= 12 else []
    traces = re.compile("|".join(map(re.escape, words)).encode())
    assert [name for name, content in results(study).items() if traces.search(content)] == []
