import pytest


@pytest.fixture
def save(tmp_path):
    def run(*tables, suffix="csv", **options):
        paths = [tmp_path / f"feed{number}.{suffix}" for number in range(len(tables))]
        for table, path in zip(tables, paths, strict=True):
            (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False, **options)
        return paths

    return run
