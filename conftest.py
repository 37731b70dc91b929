from collections import Counter

from aareport.resources import chapter_notebooks

# nbval starts a kernel for each notebook. It runs the published examples, and the notebooks that explain a method.
# The rest only call steps, and tests/test_notebooks.py compares their saved outputs in one process.
WITH_A_METHOD = ("discounting", "runoff", "premium", "duration", "group", "ifrs17", "capital_test")
collect_ignore = [path for name, path in chapter_notebooks().items() if name not in WITH_A_METHOD]
# Where a few tests take many seconds each, as they build reports or start other programs.
SLOW_PLACES = (
    "tests/valuation/test_slips.py",
    "tests/workbook/",
    "tests/pipeline/",
    "tests/render/",
    "tests/lab/test_browser.py",
    "tests/inputs/test_limits.py",
    "tests/valuation/test_what_if.py",
)


def pytest_collection_modifyitems(config, items):
    # Parallel workers take whole files: the slow ones first, and then the largest, so that they finish together.
    if hasattr(config, "workerinput"):
        tests_in_file = Counter(item.path for item in items)
        items.sort(key=lambda item: (not item.nodeid.startswith(SLOW_PLACES), -tests_in_file[item.path]))


def pytest_collectstart(collector):
    # nbval checks a chart by its data, which is in the cell's text. The picture can differ by platform.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("image/svg+xml",)


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="Fail the run if a test is skipped, as for a missing program."
    )


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped = reporter.stats.get("skipped", []) if reporter else []
    if session.config.getoption("--no-skips") and skipped:
        for report in skipped:
            reporter.write_line(f"\nNo test may be skipped in this run: {report.nodeid}: {report.longrepr[-1]}")
        session.exitstatus = 1
