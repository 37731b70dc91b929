def pytest_collectstart(collector):
    # nbval checks a chart by its data, which is in the cell's text. The picture can differ by platform.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("image/svg+xml",)
