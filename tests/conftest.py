import os

import pytest
from hypothesis import settings

import mcesr_widgets as mw

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# By the start of a test's id.
NOT_ON_WINDOWS = {
    "tests/browser/test_binder.py": "Binder's scripts are for a POSIX shell",
    "tests/browser/test_hub.py": "JupyterHub does not run on Windows",
    "tests/browser/test_installed.py": "its environment has POSIX's links and folders",
    "tests/browser/test_voila.py::test_an_idle_page_keeps": "it sends a POSIX signal",
    "tests/browser/test_voila.py::test_own_python_kernel_ends_wi": "it sends a POSIX signal",
}


def pytest_collection_modifyitems(items):
    for item in items:
        for start, reason in NOT_ON_WINDOWS.items():
            if item.nodeid.startswith(start):
                item.add_marker(pytest.mark.skipif(os.name == "nt", reason=reason))


@pytest.fixture(scope="session")
def industries():
    return mw.datasets.industries()
