import os

import pytest

from gpu_psmsbr.support.files import write_atomically


@pytest.mark.skipif(os.name != "posix", reason="modes are POSIX's")
def test_a_private_file_stays_private_when_it_is_replaced(tmp_path):
    path = tmp_path / "plan.json"
    path.touch(0o600)
    write_atomically(path, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)
